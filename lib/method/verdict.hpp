#pragma once

// When the residuals are small enough to ask the certificate, and the words for each ending.

#include <optional>

#include "method/monitor.hpp"
#include "method/primal_dual_system.hpp"
#include "method/residuals.hpp"
#include "step/scaled_newton.hpp"

namespace eipa {

/// The rows hold, relative to their terms at the typical magnitudes and in the user's units.
bool is_feasible(const Errors& errors, const Options& options);
bool is_nearly_feasible(const Errors& errors, const Options& options);

/// So do the other first-order conditions. That proves nothing: only the certificate gives a success.
bool meets_tolerances(const Errors& errors, const Options& options);
bool meets_acceptable_tolerances(const Errors& errors, const Options& options);

/// The sign of rows whose gradients are becoming dependent. There, multipliers can balance any slope.
bool has_huge_multipliers(const Iterate& point);
/// Whether a solution may owe its verdict to such multipliers: it is only acceptable, or it is no isolated minimum.
bool is_inconclusive(const Outcome& outcome);

/// A `shortfall` is what the certificate has found missing: for `solved`, and for any success.
Outcome solved();
Outcome acceptable(const std::string& shortfall);
Outcome stuck(const std::string& shortfall, const StandardForm& form, const Iterate& point, const Errors& errors);
Outcome stuck_at_kink(const StandardForm& form, int variable);
Outcome stuck_while_violated(const StandardForm& form, const Point& point);
Outcome infeasible(const StandardForm& form, const Point& point, bool is_linear);
Outcome no_value(const StandardForm& form, const char* where = "");
/// At a first-order point whose certificate a limit has cut short.
Outcome cut_short(Outcome limit);

/// The verdict on a point with a variable beyond `divergence_limit`. Nothing if it has none.
std::optional<Outcome> judge_divergence(const StandardForm& form, const Point& point, const Errors& errors,
                                        const Options& options);

/// Watches for iterates that leave every reasonable range, and puts them to the certificate.
class DivergenceTest {
 public:
  /// Takes the objective's magnitude, to compare with.
  void start(const StandardForm& form, const Errors& errors);
  /// It may replace the factors of `newton`.
  std::optional<Outcome> judge(StandardForm& form, ScaledNewton& newton, const Iterate& point, const Monitor& monitor,
                               const Options& options) const;

 private:
  double objective_magnitude_ = 0;  // in the user's units
};

}  // namespace eipa
