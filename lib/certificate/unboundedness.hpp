#pragma once

#include "certificate/tolerances.hpp"
#include "problem/functions.hpp"
#include "problem/user_point.hpp"

namespace eipa::certificate {

/// Magnitudes in the user's units: a variable that has a part in a runaway, one that has run away, and a variable or an
/// objective that is past all hope.
inline constexpr double astray = 1e6;
inline constexpr double far = 1e20;
inline constexpr double hopeless = 1e100;

/// What a run has seen on its way to a point.
struct Approach {
  Vector last_step;           ///< In the kept variables and the slacks, in the user's units.
  Vector first_sizes;         ///< Of the kept variables. Those over 1 raise the magnitudes above in proportion.
  bool was_feasible = false;  ///< Some point passed the test of the rows. So far out, rounding alone violates them.
  bool has_linear_rows = false;
};

enum class Divergence {
  undecided,              ///< Further steps may tell.
  along_feasible_points,  ///< The objective falls without end, as it does for the next.
  along_ray,
  feasible_but_slow,  ///< The point has run away, and nothing is proved.
  infeasible,
};

/// The certificate that the objective is unbounded. docs/statuses.md states it.
Divergence check_unboundedness(Functions& functions, const UserPoint& given, const Approach& approach,
                               bool has_fallen_steeply, double tolerance);

}  // namespace eipa::certificate
