#include "judge.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <vector>

#include "base/range.hpp"
#include "base/wording.hpp"

namespace eipa::apps {
namespace {

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

struct Thresholds {
  double violation;
  double stationarity;
};
constexpr Thresholds solved_thresholds{.violation = 1e-4, .stationarity = 1};
constexpr Thresholds acceptable_thresholds{.violation = 1e-2, .stationarity = 1e10};

/// Unlike std::max, this keeps a NaN.
void raise_to(double& largest, double value) {
  if (std::isnan(value) || value > largest) largest = value;
}

/// How far Ipopt moves a bound outwards before it starts. Its threshold applies to the moved bound.
double relaxation(double bound) { return std::min(1e-8 * std::max(1.0, std::abs(bound)), solved_thresholds.violation); }

struct Violation {
  double exact = 0;
  double beyond_relaxation = 0;

  void include(In values, const std::vector<Bounds>& ranges) {
    for (std::size_t k = 0; k < ranges.size(); ++k) {
      const double lower = ranges[k].lower;
      const double upper = ranges[k].upper;
      const auto include_side = [&](double breach, double bound) {
        raise_to(exact, breach);
        raise_to(beyond_relaxation, lower == upper ? breach : breach - relaxation(bound));
      };
      if (lower > -infinite_bound) include_side(lower - values[k], lower);
      if (upper < infinite_bound) include_side(values[k] - upper, upper);
    }
  }
};

double stationarity(const Problem& problem, const Result& result) {
  std::vector<double> residual(result.x.size());
  if (problem.gradient) problem.gradient(result.x, residual);
  const double sign = problem.sense == Sense::maximize ? -1 : 1;
  for (std::size_t j = 0; j < residual.size(); ++j) residual[j] = sign * residual[j] - result.zl[j] + result.zu[j];

  const std::vector<Entry>& pattern = problem.jacobian.pattern;
  std::vector<double> values(pattern.size());
  if (!pattern.empty()) problem.jacobian.values(result.x, values);
  for (std::size_t k = 0; k < pattern.size(); ++k) residual[pattern[k].column] += values[k] * result.y[pattern[k].row];

  const std::vector<Bounds>& bounds = problem.variable_bounds;
  double largest = 0;
  for (std::size_t j = 0; j < residual.size(); ++j) {
    // Some multiplier cancels any residual of a fixed variable, whether or not the solver reports it.
    const bool fixed = !bounds.empty() && bounds[j].lower == bounds[j].upper;
    if (!fixed) raise_to(largest, std::abs(residual[j]));
  }
  return largest;
}

void withdraw(Result& result, std::string_view reason) {
  result.message = fmt::format("The claim '{}' is withdrawn: {}.", to_string(result.status), reason);
  result.status = Status::no_progress;
}

}  // namespace

void judge(const Problem& problem, Result& result) {
  const std::size_t n = problem.start.size();
  const std::size_t m = problem.constraint_bounds.size();
  if (result.x.size() != n || result.zl.size() != n || result.zu.size() != n || result.y.size() != m) {
    result.objective = result.violation = result.stationarity = not_a_number;
    if (result.solved()) withdraw(result, "the point or its multipliers are missing");
    return;
  }

  std::vector<double> constraints(m);
  if (m > 0) problem.constraints(result.x, constraints);
  Violation violation;
  violation.include(result.x, problem.variable_bounds);
  violation.include(constraints, problem.constraint_bounds);
  result.objective = problem.objective ? problem.objective(result.x) : 0;
  result.violation = violation.exact;
  result.stationarity = stationarity(problem, result);

  const Thresholds limit = result.status == Status::solved ? solved_thresholds : acceptable_thresholds;
  const bool holds = std::isfinite(result.objective) && violation.beyond_relaxation <= limit.violation &&
                     result.stationarity <= limit.stationarity;
  if (result.solved() && !holds) {
    withdraw(result,
             fmt::format("the objective is {:.3g}, the violation {:.3g} and the stationarity {:.3g}",
                         printable(result.objective), printable(result.violation), printable(result.stationarity)));
  }
}

}  // namespace eipa::apps
