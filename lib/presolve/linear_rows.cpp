#include "presolve/linear_rows.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/source.hpp"

namespace eipa::presolve {

LinearRows::LinearRows(const Problem& problem, const Vector& x, Callbacks& callbacks) {
  const std::vector<Entry>& pattern = problem.jacobian.pattern;
  Vector slopes;
  callbacks.constraints(x, constants_);
  callbacks.jacobian(x, slopes);
  std::vector<bool> is_taken(constants_.size());
  for (std::size_t i = 0; i < own_constraints(problem); ++i)
    is_taken[i] =
        problem.structure.constraints[i] <= FunctionKind::linear && std::isfinite(constants_[static_cast<Index>(i)]);
  const auto own = static_cast<Index>(own_variables(problem));
  for (int k = 0; k < slopes.size(); ++k) {
    if (pattern[k].column >= own || !std::isfinite(slopes[k])) is_taken[pattern[k].row] = false;
  }

  std::vector<int> ends(constants_.size() + 1);
  for (const Entry& entry : pattern) ends[entry.row + 1] += is_taken[entry.row] ? 1 : 0;
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  terms_.resize(ends.back());
  for (int k = 0; k < slopes.size(); ++k) {
    if (is_taken[pattern[k].row]) terms_[ends[pattern[k].row]++] = {static_cast<int>(pattern[k].column), slopes[k]};
  }

  // Repeated positions are summed, and zeros dropped.
  starts_.assign(1, 0);
  first_terms_.setZero(constants_.size());
  auto kept = terms_.begin();
  auto term = terms_.begin();
  for (int i = 0; i < constants_.size(); ++i) {
    const auto end = terms_.begin() + ends[i];
    std::ranges::sort(term, end, {}, &Term::variable);
    double sum = 0;
    while (term != end) {
      Term merged = *term++;
      for (; term != end && term->variable == merged.variable; ++term) merged.slope += term->slope;
      if (merged.slope != 0) *kept++ = merged;
      sum += merged.slope * x[merged.variable];
      first_terms_[i] += std::abs(merged.slope * x[merged.variable]);
    }
    constants_[i] -= sum;
    if (std::abs(constants_[i]) <= rounding * first_terms_[i]) constants_[i] = 0;
    starts_.push_back(static_cast<int>(kept - terms_.begin()));
    if (is_taken[i]) rows_.push_back(i);
  }
}

bool LinearRows::predicts(int row, In x, double value) const {
  constexpr double margin = 1e3;  // for the rounding of long sums
  double error = constant(row) - value;
  double magnitude = std::abs(constant(row)) + first_terms_[row];
  for (const auto [variable, slope] : terms(row)) {
    error += slope * x[variable];
    magnitude += std::abs(slope * x[variable]);
  }
  return std::abs(error) <= margin * rounding * magnitude;
}

}  // namespace eipa::presolve
