#pragma once

#include <algorithm>

#include "problem/standard_form.hpp"

namespace eipa {

/// How far an iterate is from the first-order conditions.
struct Errors {
  // In the scaled problem. These steer the iteration.
  double stationarity = 0;
  double infeasibility = 0;
  double least_complementarity = 0;  ///< Of distance·z, as are the next two.
  double mean_complementarity = 0;
  double greatest_complementarity = 0;
  double final_complementarity = 0;  ///< What they all are at a solution.
  double dual_scale = 1;             ///< Large multipliers make these two residuals large through rounding alone.
  double complementarity_scale = 1;
  double objective_magnitude = 0;  ///< What residuals are measured against.

  // Each residual relative to its own terms, at the typical magnitudes. These only tell when to ask the certificate.
  double relative_violation = 0;
  double relative_stationarity = 0;
  double relative_gap = 0;
  bool needs_no_multipliers = false;  ///< The objective has no slope, so the last two are those of zero multipliers.

  double user_violation = 0;
  double unrounded_violation = 0;  ///< The same without the rows that only rounding violates.
  double user_stationarity = 0;
  double user_complementarity = 0;

  /// The scaled error of the barrier problem with this parameter, and that of the problem itself.
  [[nodiscard]] double overall(double mu) const;
  [[nodiscard]] double overall() const { return overall(final_complementarity); }
  [[nodiscard]] double relative() const { return std::max({relative_violation, relative_stationarity, relative_gap}); }
};

/// A scaled violation below which a step is no longer about feasibility.
inline constexpr double slight_violation = 1e-4;

Errors measure_errors(const StandardForm& form, const Iterate& point);

/// Only the measures of the violation, which need neither multipliers nor a Hessian.
Errors measure_violation(const StandardForm& form, const Iterate& point);

/// ∇l - B'z.
Scratch::Loan stationarity_residual(const StandardForm& form, const Iterate& point);

}  // namespace eipa
