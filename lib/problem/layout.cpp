#include "problem/layout.hpp"

#include <algorithm>
#include <cmath>

namespace eipa {
namespace {

std::vector<int> inverse(const std::vector<int>& kept, std::size_t size) {
  std::vector<int> place(size, -1);
  for (std::size_t k = 0; k < kept.size(); ++k) place[kept[k]] = static_cast<int>(k);
  return place;
}

}  // namespace

Selection::Selection(const Problem& problem) {
  for (int j = 0; j < std::ssize(problem.start); ++j) {
    if (!is_one_value(variable_range(problem, j))) variables.push_back(j);
  }
  for (int i = 0; i < std::ssize(problem.constraint_bounds); ++i) {
    const Bounds range = effective(problem.constraint_bounds[i]);
    if (range.lower == -inf && range.upper == inf) continue;
    if (!is_one_value(range)) slack_rows.push_back(static_cast<int>(rows.size()));
    rows.push_back(i);
  }
}

Gathered::Gathered(Assembly assembly, std::size_t given)
    : pattern(std::move(assembly.pattern)), source(pattern.entries(), -1) {
  for (int k = 0; k < static_cast<int>(given); ++k) {
    if (assembly.slot[k] < 0) continue;
    int& first = source[assembly.slot[k]];
    if (first >= 0) repeats.emplace_back(k, first);
    if (first < 0) first = k;
  }
}

void Gathered::merge_repeats(Vector& user_values) const {
  for (const auto& [repeat, first] : repeats) user_values[first] += std::exchange(user_values[repeat], 0);
}

std::optional<int> Gathered::find_culprit(const Vector& user_values) const {
  std::optional<int> culprit;
  for (const int k : source) {
    if (k >= 0 && !std::isfinite(user_values[k])) culprit = std::min(k, culprit.value_or(k));
  }
  return culprit;
}

Layout::Layout(const Problem& problem, const HessianPlan& hessian_plan) : Selection(problem), plan(hessian_plan) {
  const std::vector<int> variable_of = inverse(variables, problem.start.size());
  const std::vector<int> row_of = inverse(rows, problem.constraint_bounds.size());
  const int first_slack = static_cast<int>(variables.size());
  const int n = first_slack + static_cast<int>(slack_rows.size());

  std::vector<Position> positions;
  positions.reserve(std::max(problem.jacobian.pattern.size(), problem.hessian.pattern.size()) + n);
  for (const auto [row, column] : problem.jacobian.pattern) {
    positions.push_back({row_of[row] < 0 ? -1 : variable_of[column], row_of[row]});
    if (row_of[row] >= 0 && variable_of[column] < 0) fixed_entries.emplace_back(positions.size() - 1, row_of[row]);
  }
  for (int slack = first_slack; slack < n; ++slack) positions.push_back({slack, slack_rows[slack - first_slack]});
  jacobian = {assemble(n, static_cast<int>(rows.size()), positions), problem.jacobian.pattern.size()};

  positions.clear();
  const std::size_t given = plan.has_pattern() ? problem.hessian.pattern.size() : 0;
  for (const auto [row, column] : std::span(problem.hessian.pattern).first(given)) {
    const auto [low, high] = std::minmax(variable_of[row], variable_of[column]);
    positions.push_back({low < 0 ? -1 : high, low});
  }
  for (int j = 0; j < first_slack && plan.is_written_out; ++j) {
    for (int i = j + 1; i < first_slack; ++i) positions.push_back({i, j});
  }
  for (int i = 0; i < n; ++i) positions.push_back({i, i});
  hessian = {assemble(n, n, positions), given};
}

void Layout::sum_fixed_terms(const Problem& problem, const Vector& user_x, const Vector& user_jacobian,
                             Vector& sums) const {
  if (sums.size() == 0 || !fixed_entries.empty()) sums.setZero(std::ssize(rows));
  for (const auto& [entry, row] : fixed_entries) {
    const double term = std::abs(user_jacobian[entry] * user_x[problem.jacobian.pattern[entry].column]);
    if (std::isfinite(term)) sums[row] += term;
  }
}

}  // namespace eipa
