#pragma once

#include "eipa/options.hpp"
#include "model/standard_form.hpp"

namespace eipa {

/// How far an iterate is from the first-order conditions, in the scaled problem unless the name says otherwise.
struct Errors {
  double stationarity = 0;
  double infeasibility = 0;
  double least_product = 0;  ///< Of distance·z, as are the next two.
  double mean_product = 0;
  double greatest_product = 0;
  double dual_scale = 1;  ///< Large multipliers make these two residuals large through rounding alone.
  double product_scale = 1;

  double user_violation = 0;
  double user_stationarity = 0;
  double user_complementarity = 0;

  /// The error of the barrier problem with this parameter. At 0 it is that of the problem itself.
  [[nodiscard]] double overall(double mu = 0) const;
};

Errors measure(const StandardForm& form, const Iterate& point);

/// Within `tolerance` in the scaled problem, and within the three tolerances in the user's units.
bool is_solved(const Errors& errors, const Options& options);
bool is_acceptable(const Errors& errors, const Options& options);

/// True if the objective's scale makes an error look small that is large in the user's units, beside the terms
/// of its own equation and their rounding.
bool scaling_hides_an_error(const StandardForm& form, const Iterate& point, const Errors& errors, double tolerance);

}  // namespace eipa
