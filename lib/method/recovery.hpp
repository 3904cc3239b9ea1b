#pragma once

// What keeps the iteration going when Newton's steps do not.

#include "method/state.hpp"

namespace eipa {

/// Before a step: rescales the problem if need be, and goes to `restore` if the steps have jammed.
Next review(State& state);
void count_short_step(State& state);

/// Raises the shift if the direction is far too long. True if it did.
bool shift_if_step_is_huge(State& state);

/// After a search that failed: finds a reason to try another direction.
Next retry(State& state);
/// `extended` does not pivot, so its step may fail where the problem has a good one.
Next change_solver(State& state);
/// The share of |h|₁ that a restoration from this point may leave. If it turns slow, the usual one will do.
inline constexpr double usual_share_to_leave = 0.9;  // Wächter and Biegler's
double share_to_leave(const State& state);

/// Every step so far has been very short, on a system of equations, as where the Jacobian turns singular between two
/// roots. The start tells which one is wanted, and a restoration with little damping would leap to either.
bool is_near_singular_jacobian(const State& state);

}  // namespace eipa
