#pragma once

#include "eipa/problem.hpp"

namespace eipa::apps {

/// A problem's sizes, and its values at the start as written, even if that lies outside the bounds.
/// A value is NaN or infinite if the problem has no finite one there.
struct Inspection {
  Index variables = 0;
  Index constraints = 0;
  Index equalities = 0;
  Index lower_bounds = 0;
  Index upper_bounds = 0;
  Index jacobian_nonzeros = 0;  ///< Distinct positions of the pattern.
  Index hessian_nonzeros = 0;   ///< Distinct positions of one triangle.

  double objective = 0;
  double gradient_norm = 0;
  double violation_norm = 0;  ///< Of each constraint's distance from its range. Variable bounds do not count.
  double jacobian_norm = 0;   ///< Frobenius.
  double hessian_norm = 0;    ///< Frobenius, of the whole symmetric Hessian of f + Σ c[i].
};

[[nodiscard]] Inspection inspect(const Problem& problem);

}  // namespace eipa::apps
