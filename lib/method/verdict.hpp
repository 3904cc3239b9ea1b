#pragma once

// What a point is, and the words for it. docs/statuses.md states each test as a formula.

#include <optional>

#include "method/monitor.hpp"
#include "method/primal_dual_system.hpp"
#include "problem/optimality.hpp"

namespace eipa {

/// The rows hold, beside their terms and in the user's units.
bool is_feasible(const Errors& errors, const Options& options);
bool is_nearly_feasible(const Errors& errors, const Options& options);

/// The first-order conditions hold. `solved` and `acceptable` also ask that `gains_little`.
bool meets_tolerances(const Errors& errors, const Options& options);
bool meets_acceptable_tolerances(const Errors& errors, const Options& options);

/// Whether Newton's step promises too little to matter. Small residuals do not show that where the Hessian is nearly
/// singular. The system's factors may be those of the last iterate.
bool gains_little(StandardForm& form, PrimalDualSystem& system, const Iterate& point, Errors& errors, double tolerance);

Outcome solved();
Outcome acceptable(const Errors& errors, const Options& options);
Outcome stuck(const Errors& errors, const Options& options);
Outcome stuck_at_kink(const StandardForm& form, int variable);
Outcome no_value(const StandardForm& form, const char* where = "");

/// The verdict on a first-order point whose curvature a limit left unchecked, and on one where the check failed.
Outcome cut_short(Outcome limit);
Outcome with_unknown_curvature(Outcome outcome);
/// The sign of rows whose gradients are becoming dependent. There, multipliers can balance any slope.
bool has_huge_multipliers(const Iterate& point);
/// Whether a solution may owe its verdict to such multipliers: it is only acceptable, or it is no isolated minimum.
bool is_inconclusive(const Outcome& outcome);
/// Adds to the message where the point looks like a cone's apex. One that looks like a norm's zero is `no_progress`:
/// only a huge curvature excuses its residual, and so it would on the wall of a narrow valley.
Outcome with_likely_cause(Outcome outcome, const StandardForm& form, const Iterate& point, const Errors& errors);

/// The verdict on a local minimum of the violation. Nothing if rounding could explain what is left of it.
std::optional<Outcome> judge_least_violation(const StandardForm& form, const Iterate& point, const Errors& errors,
                                             bool is_linear, const Options& options);

/// The verdict on a point with a variable beyond `divergence_limit`. Nothing if it has none.
std::optional<Outcome> judge_divergence(const StandardForm& form, const Point& point, const Errors& errors,
                                        const Options& options);

/// Watches for iterates that leave every reasonable range.
class Runaway {
 public:
  /// Takes the sizes to compare with.
  void start(const StandardForm& form, const Errors& errors);
  /// The objective has fallen so far, among terms so much larger, that their rounding hides its slope.
  [[nodiscard]] bool is_swamped(const StandardForm& form, const Point& point, const Errors& errors) const;
  /// `last_step` is the direction that led to the point.
  std::optional<Outcome> judge(const StandardForm& form, const Iterate& point, const Errors& errors,
                               const Direction& last_step, const Monitor& monitor, const Options& options) const;

 private:
  double objective_size_ = 0;  // in the user's units
};

}  // namespace eipa
