#include "casadi/multipliers.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace eipa::plugin {

// A distance times its multiplier is under the tolerance, in relative terms, so one of the two is under its root.
void clip_inactive_multipliers(const Problem& problem, double tolerance, Result& result) {
  const auto is_far = [margin = std::sqrt(tolerance)](double distance, double size, Bounds range) {
    return range.lower < range.upper && distance > margin * std::min(size, range.upper - range.lower);
  };
  for (std::size_t j = 0; j < result.x.size(); ++j) {
    const Bounds range = problem.variable_bounds[j];
    if (is_far(result.x[j] - range.lower, result.sizes[j], range)) result.zl[j] = 0;
    if (is_far(range.upper - result.x[j], result.sizes[j], range)) result.zu[j] = 0;
  }

  const std::vector<Bounds>& ranges = problem.constraint_bounds;
  if (std::ranges::all_of(ranges, [](Bounds range) { return range.lower == range.upper; })) return;
  std::vector<double> slopes(problem.jacobian.pattern.size());
  if (problem.jacobian.values) problem.jacobian.values(result.x, slopes);
  std::vector<double> terms(ranges.size());
  for (std::size_t k = 0; k < slopes.size(); ++k) {
    const auto [row, column] = problem.jacobian.pattern[k];
    if (std::isfinite(slopes[k])) terms[row] += std::abs(slopes[k]) * result.sizes[column];
  }
  for (std::size_t i = 0; i < ranges.size(); ++i) {
    const double value = result.constraints[i];
    const double distance = result.y[i] > 0 ? ranges[i].upper - value : value - ranges[i].lower;
    if (is_far(distance, std::max(terms[i], std::abs(value)), ranges[i])) result.y[i] = 0;
  }
}

}  // namespace eipa::plugin
