#pragma once

// The certificate that a point is a local minimum. docs/statuses.md states it.

#include <optional>
#include <string>
#include <vector>

#include "certificate/newton_system.hpp"
#include "certificate/probe.hpp"
#include "certificate/tolerances.hpp"
#include "eipa/verify.hpp"
#include "problem/user_point.hpp"

namespace eipa::certificate {

struct Request {
  Tolerances tolerances;
  double barrier = 0;  ///< Above 0, the point is to solve the barrier problem with this parameter.
  /// Makes every check that can be made, and looks for a better point even after one has failed.
  bool is_thorough = false;
};

/// What the checks have shown. All is in the user's units.
struct Findings {
  /// In the order in which they were made. A point that passes has all that apply to it.
  std::vector<Verification::Check> checks;

  double objective = std::numeric_limits<double>::quiet_NaN();
  double violation = std::numeric_limits<double>::quiet_NaN();
  double stationarity = std::numeric_limits<double>::quiet_NaN();
  double complementarity = std::numeric_limits<double>::quiet_NaN();
  double objective_error = std::numeric_limits<double>::quiet_NaN();
  std::optional<double> curvature;
  bool has_zero_multipliers = false;  ///< The objective has no slope, so the point was judged without its own.

  // For an iteration that is to go on.
  double allowed_gap = inf;
  std::optional<BetterPoint> better;

  [[nodiscard]] bool holds() const { return shortfall().empty(); }
  /// What the first check that failed has found.
  [[nodiscard]] std::string shortfall() const;
};

/// Judges a point by the problem, its multipliers and the request alone. Multipliers that it lacks are estimated.
Findings check_optimality(Functions& functions, const Conditioning& conditioning, UserPoint point,
                          const Request& request, const Interruption& interruption);

}  // namespace eipa::certificate
