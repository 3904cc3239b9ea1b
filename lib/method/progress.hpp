#pragma once

#include <algorithm>

#include "eipa/problem.hpp"
#include "method/filter.hpp"

namespace eipa {

/// The measure by which an attempt, or a restoration, has stalled. An iterate makes progress if it halves the least
/// error so far, or passes a filter on the violation and the objective that has wide margins. A cycle cannot pass that,
/// nor a crawl.
class ProgressTest {
 public:
  struct Measures {
    double violation = 0;
    double objective = 0;
    double objective_magnitude = 0;
    double error = inf;
  };

  explicit ProgressTest(Index iteration) : last_progress_(iteration) {}

  void observe(const Measures& now, Index iteration) {
    if (now.error < error_share * least_error_) {
      least_error_ = now.error;
      last_progress_ = iteration;
    }
    if (!filter_.accepts(now.violation, now.objective)) return;
    const double margin = objective_margin * std::min(1.0, now.error / far_from_optimal);
    filter_.add(violation_share * now.violation, now.objective - margin * now.objective_magnitude);
    last_progress_ = iteration;
  }
  [[nodiscard]] bool has_stalled(Index iteration) const { return iteration - last_progress_ >= most_idle_iterations; }
  /// Follows a change of units by these factors. If that cleared the record, iterates that wander would pass for
  /// progress.
  void rescale(double violation, double objective) { filter_.rescale(violation, objective); }

 private:
  static constexpr Index most_idle_iterations = 90;
  static constexpr double error_share = 0.5;
  static constexpr double violation_share = 0.9;
  static constexpr double objective_margin = 1e-3;
  static constexpr double far_from_optimal = 1e-2;  // under this error the margin shrinks, as what is left to gain does

  Filter filter_;
  double least_error_ = inf;
  Index last_progress_;
};

}  // namespace eipa
