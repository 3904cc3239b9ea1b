#pragma once

#include "certificate/newton_system.hpp"
#include "certificate/tolerances.hpp"
#include "problem/functions.hpp"
#include "problem/user_point.hpp"

namespace eipa::certificate {

/// Magnitudes in the user's units: a variable that may be running away, one that has diverged, and a variable or an
/// objective at which the iteration must end.
inline constexpr double large_magnitude = 1e6;
inline constexpr double diverged_magnitude = 1e20;
inline constexpr double greatest_magnitude = 1e100;

/// What a run has seen on its way to a point.
struct RunHistory {
  Vector first_magnitudes;    ///< Of the kept variables. Those over 1 raise the magnitudes above in proportion.
  bool was_feasible = false;  ///< Some point passed the test of the rows. So far out, rounding alone violates them.
  bool has_fallen = false;    ///< The objective is far below any that the start suggests.
};

enum class Divergence {
  undecided,  ///< Further steps may tell.
  unbounded,
  feasible,  ///< The point has diverged, and nothing is proved.
  infeasible,
};

/// The certificate that the objective is unbounded. docs/statuses.md states it. It may replace the factors of `newton`.
Divergence check_unboundedness(Functions& functions, ScaledNewton& newton, const UserPoint& given,
                               const RunHistory& history, const Tolerances& tolerances);

}  // namespace eipa::certificate
