#pragma once

#include "certificate/tolerances.hpp"
#include "problem/functions.hpp"
#include "problem/user_point.hpp"

namespace eipa::certificate {

/// Magnitudes in the user's units: a variable that counts as part of a ray, one that has diverged, and a variable or an
/// objective at which the iteration must end.
inline constexpr double large_magnitude = 1e6;
inline constexpr double diverged_magnitude = 1e20;
inline constexpr double greatest_magnitude = 1e100;

/// What a run has seen on its way to a point.
struct RunHistory {
  Vector last_step;           ///< In the kept variables and the slacks, in the user's units.
  Vector first_magnitudes;    ///< Of the kept variables. Those over 1 raise the magnitudes above in proportion.
  bool was_feasible = false;  ///< Some point passed the test of the rows. So far out, rounding alone violates them.
  bool has_linear_rows = false;
};

enum class Divergence {
  undecided,              ///< Further steps may tell.
  along_feasible_points,  ///< The objective falls without end, as it does for the next.
  along_ray,
  feasible_but_slow,  ///< The point has diverged, and nothing is proved.
  infeasible,
};

/// The certificate that the objective is unbounded. docs/statuses.md states it.
Divergence check_unboundedness(Functions& functions, const UserPoint& given, const RunHistory& history,
                               bool has_fallen_steeply, double tolerance);

}  // namespace eipa::certificate
