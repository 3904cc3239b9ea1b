#pragma once

#include <algorithm>

#include "eipa/options.hpp"

namespace eipa {

/// The gap of all bounds together may be this many times the relative tolerance.
inline constexpr double gap_allowance = 100;

/// The share of a sum's terms that is lost in the sum.
inline constexpr double term_rounding = 1e-16;

/// What `solved` or `acceptable` asks. The last three are in the user's units.
struct Tolerances {
  double relative = 0;
  double violation = 0;
  double stationarity = 0;
  double complementarity = 0;
  /// The violation of a row that is only the rounding of its terms may be this large.
  double rounded_violation = 0;
  /// An error in the objective that its measured noise would hide is excused.
  bool excuses_noise = false;
  const char* prefix = "";  ///< Of the options' names.
};

inline Tolerances strict_tolerances(const Options& options) {
  return {.relative = options.tolerance,
          .violation = options.violation_tolerance,
          .stationarity = options.stationarity_tolerance,
          .complementarity = options.complementarity_tolerance,
          .rounded_violation = options.violation_tolerance};
}

inline Tolerances acceptable_tolerances(const Options& options) {
  // The factors are those between Ipopt's defaults.
  const auto or_else = [](double given, double otherwise) { return given > 0 ? given : otherwise; };
  return {
      .relative = std::max(options.acceptable_tolerance, options.tolerance),
      .violation = or_else(options.acceptable_violation_tolerance, options.violation_tolerance),
      .stationarity = or_else(options.acceptable_stationarity_tolerance, 1e6 * options.stationarity_tolerance),
      .complementarity = or_else(options.acceptable_complementarity_tolerance, 100 * options.complementarity_tolerance),
      .rounded_violation = or_else(options.acceptable_violation_tolerance, 100 * options.violation_tolerance),
      .excuses_noise = true,
      .prefix = "acceptable_"};
}

}  // namespace eipa
