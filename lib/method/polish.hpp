#pragma once

#include "method/state.hpp"

namespace eipa {

/// At a point that is nearly optimal, takes Newton's steps on the constraints alone while each cuts the user's
/// violation tenfold. They use the system's factors, and relax no constraint. True if the point and its errors moved.
bool polish_feasibility(State& state);

/// The same as an iteration of its own, with factors of this very point, if the violation is worth that.
void polish_with_new_factors(State& state);

/// Whether to go on from a point that meets the tolerances, because its violation is barely within its own, and the
/// last step still cut it. Near a singular root Newton's steps do not cut it tenfold.
bool is_violation_still_falling(const State& state);

}  // namespace eipa
