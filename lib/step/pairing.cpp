#include "step/pairing.hpp"

#include <btf.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace eipa {
namespace {

constexpr double strong = 0.3;          // relative to the column's largest entry
constexpr double matching_effort = 20;  // passes over the matrix

}  // namespace

std::vector<int> occurrences(const ScaledSystem& system) {
  const Pattern& hessian = system.hessian_pattern;
  std::vector<int> count(system.variables());
  for (const int row : system.jacobian_pattern.row) ++count[row];
  for (int j = 0; j < hessian.columns; ++j) {
    count[j] += hessian.count(j) - 1;
    for (int k = hessian.start[j] + 1; k < hessian.start[j + 1]; ++k) ++count[hessian.row[k]];
  }
  return count;
}

std::vector<int> pair_constraints_with_variables(const ScaledSystem& system, const std::vector<int>& given) {
  const Pattern& a = system.jacobian_pattern;
  std::vector<int> paired(a.columns, -1);
  if (a.entries() == 0) return paired;
  const std::vector<int> count = occurrences(system);
  const auto size = [&](int k) { return std::abs(system.jacobian[k]); };

  Pattern candidates{.rows = a.rows, .columns = a.columns, .start = {0}, .row = {}};
  candidates.row.reserve(a.entries());
  for (int j = 0; j < a.columns; ++j) {
    double largest = 0;
    int own = -1;
    for (int k = a.start[j]; k < a.start[j + 1]; ++k) {
      largest = std::max(largest, size(k));
      if (count[a.row[k]] == 1 && (own < 0 || size(k) > size(own))) own = k;
    }
    if (!given.empty() && given[j] >= 0) {
      candidates.row.push_back(a.row[given[j]]);
    } else if (own >= 0 && size(own) >= strong_if_private * largest) {
      candidates.row.push_back(a.row[own]);
    } else {
      for (int k = a.start[j]; k < a.start[j + 1]; ++k) {
        if (size(k) > strong * largest) candidates.row.push_back(a.row[k]);
      }
      // The matching takes the first that is free, and a variable with few neighbours adds little fill.
      std::sort(candidates.row.begin() + candidates.start.back(), candidates.row.end(),
                [&](int p, int q) { return std::pair(count[p], p) < std::pair(count[q], q); });
    }
    candidates.start.push_back(static_cast<int>(candidates.row.size()));
  }

  std::vector<int> constraint_of(a.rows, -1);
  std::vector<int> work(5 * static_cast<std::size_t>(a.columns));
  double work_done = 0;
  btf_maxtrans(a.rows, a.columns, candidates.start.data(), candidates.row.data(), matching_effort, &work_done,
               constraint_of.data(), work.data());
  for (int j = 0; j < a.columns; ++j) {
    int& best = paired[j];
    for (int k = a.start[j]; k < a.start[j + 1]; ++k) {
      if (constraint_of[a.row[k]] == j) {
        best = k;
        break;
      }
      if (constraint_of[a.row[k]] < 0 && (best < 0 || size(k) > size(best))) best = k;
    }
    if (best >= 0) constraint_of[a.row[best]] = j;
  }
  return paired;
}

}  // namespace eipa
