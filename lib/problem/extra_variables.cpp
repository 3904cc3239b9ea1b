#include "problem/extra_variables.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "derivatives/callbacks.hpp"
#include "problem/layout.hpp"

namespace eipa {
namespace {

constexpr double no_value = std::numeric_limits<double>::quiet_NaN();

/// False if a function of the user's throws. The method has not chosen this point, so that must not end the solve.
bool succeeds(const auto& evaluate) {
  try {
    guarded("model's", evaluate);
    return true;
  } catch (const CallbackError&) {
    return false;
  }
}

std::vector<double> with_exact_extras(const ProblemSource& source, In x) {
  std::vector<double> exact(x.begin(), x.end());
  const Out extras = Out(exact).subspan(source.variables);
  if (!succeeds([&] { source.extras_at(x.first(source.variables), extras); })) std::ranges::fill(extras, no_value);
  return exact;
}

}  // namespace

int count_free_extras(const Problem& problem) {
  const auto count = static_cast<int>(extra_count(problem));
  for (int k = 1; k <= count; ++k) {
    const Bounds range = variable_range(problem, std::ssize(problem.start) - k);
    if (range.lower > -inf || range.upper < inf || !is_one_value(problem.constraint_bounds.end()[-k])) return 0;
  }
  return count;
}

ModelValues model_values(const Problem& problem, In x) {
  const std::vector<double> exact = with_exact_extras(*problem.source, x);
  ModelValues values;
  values.constraints.resize(problem.constraint_bounds.size());
  if (problem.objective && !succeeds([&] { values.objective = problem.objective(exact); })) values.objective = no_value;
  if (!succeeds([&] { problem.constraints(exact, values.constraints); }))
    std::ranges::fill(values.constraints, no_value);
  values.constraints.resize(problem.source->constraints);
  for (std::size_t row = 0; row < values.constraints.size(); ++row) {
    const double value = values.constraints[row];
    const auto [lower, upper] = effective(problem.constraint_bounds[row]);
    const double violation = std::isfinite(value) ? std::max({lower - value, value - upper, 0.0}) : inf;
    values.violations.push_back(lower == -inf && upper == inf ? 0 : violation);
    values.violation = std::max(values.violation, values.violations.back());
  }
  return values;
}

void settle_extra_variables(const Problem& problem, Out x) {
  const std::vector<double> exact = with_exact_extras(*problem.source, x);
  for (std::size_t j = problem.source->variables; j < x.size(); ++j) {
    if (std::isfinite(exact[j])) x[j] = exact[j];
  }
}

void settle_extra_multipliers(const Problem& problem, In x, Out y) {
  if (!problem.jacobian.values || (problem.objective && !problem.gradient)) return;
  const std::vector<Entry>& pattern = problem.jacobian.pattern;
  std::vector<double> slopes(x.size());
  std::vector<double> jacobian(pattern.size());
  const auto differentiate = [&] {
    if (problem.objective) problem.gradient(x, slopes);
    problem.jacobian.values(x, jacobian);
  };
  if (!succeeds(differentiate)) return;
  if (problem.sense == Sense::maximize) std::ranges::transform(slopes, slopes.begin(), std::negate());

  // The pattern goes row by row, and the extra rows are triangular in the extra variables: substitute backwards.
  const auto n = static_cast<Index>(problem.source->variables);
  const auto m = static_cast<Index>(problem.source->constraints);
  const auto first_of = [&](Index row) {
    return std::ranges::lower_bound(pattern, row, {}, &Entry::row) - pattern.begin();
  };
  const auto add_entries = [&](Index first, Index end) {
    for (Index k = first; k < end; ++k) {
      if (y[pattern[k].row] != 0) slopes[pattern[k].column] += jacobian[k] * y[pattern[k].row];
    }
  };
  add_entries(0, first_of(m));
  for (Index row = std::ssize(y) - 1; row >= m; --row) {
    const Index first = first_of(row);
    const Index end = first_of(row + 1);
    const Index column = n + row - m;
    for (Index k = first; k < end; ++k) {
      if (pattern[k].column == column && std::isfinite(slopes[column])) y[row] = -slopes[column] / jacobian[k];
    }
    add_entries(first, end);
  }
}

}  // namespace eipa
