#pragma once

#include <optional>
#include <utility>

#include "certificate/slack_form.hpp"
#include "certificate/tolerances.hpp"

namespace eipa::certificate {

/// A sum is off by at most this share of its terms through rounding alone.
inline constexpr double rounding_share = 1e-15;
/// A difference of a function's values is real if it is this many times their noise.
inline constexpr double noise_factor = 10;

/// A variable is nearly zero within this many times the relative tolerance, in its unit.
inline constexpr double vanishing_magnitude = 100;
/// At a zero of high order, as of x¹⁰, a function is next to nothing while x is still as large as this.
inline constexpr double small_magnitude = 0.1;

/// How far each row may be violated near a point, and whether it is.
struct Feasibility {
  /// The point must have been placed and differentiated.
  Feasibility(SlackForm& form, const Iterate& point, const Tolerances& tolerances);

  [[nodiscard]] bool holds() const { return worst_row < 0; }
  /// The row that is violated most, to first order, after this step has been stopped at the bounds, and its violation.
  [[nodiscard]] std::optional<std::pair<int, double>> row_violated_by(const Vector& dx, const SlackForm& form,
                                                                      const Iterate& point) const;

  Vector terms;                 ///< |c| + |J||x|.
  Vector allowed;               ///< The violation that counts as none after a step from the point.
  int worst_row = -1;           ///< Of those that fail.
  double worst_limit = 0;       ///< What that row was allowed.
  bool rests_on_floor = false;  ///< Some row passes only because its variables count as zero.
};

}  // namespace eipa::certificate
