#include "scaling/variable_groups.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/disjoint_sets.hpp"

namespace eipa {
namespace {

/// Chance does not link this many variables.
constexpr int least_group = 32;
/// Two coefficients are alike if they differ by this share: a rate times the mesh's width may tell them apart.
constexpr double likeness = 0.02;

}  // namespace

VariableGroups::VariableGroups(const Pattern& pattern, const Vector& jacobian, int variables)
    : group_(variables), count_(variables) {
  DisjointSets sets(variables);
  const auto size = [&](int k) { return std::abs(jacobian[k]); };
  std::vector<int> entries;
  for (int row = 0; row < pattern.columns; ++row) {
    entries.clear();
    for (int k = pattern.start[row]; k < pattern.start[row + 1]; ++k) {
      if (pattern.row[k] < variables && jacobian[k] != 0) entries.push_back(k);
    }
    std::ranges::sort(entries, {}, size);
    for (std::size_t k = 1; k < entries.size(); ++k) {
      if (size(entries[k - 1]) >= (1 - likeness) * size(entries[k]))
        sets.join(pattern.row[entries[k - 1]], pattern.row[entries[k]]);
    }
  }
  for (int i = 0; i < variables; ++i) ++count_[group_[i] = sets.find(i)];
  find_differences(pattern, jacobian);
}

void VariableGroups::find_differences(const Pattern& pattern, const Vector& jacobian) {
  const int variables = static_cast<int>(group_.size());
  const auto size = [&](int k) { return std::abs(jacobian[k]); };
  std::vector<int> entries;
  Vector sum = Vector::Zero(variables);
  Vector total = Vector::Zero(variables);
  for (int row = 0; row < pattern.columns; ++row) {
    entries.clear();
    for (int k = pattern.start[row]; k < pattern.start[row + 1]; ++k) {
      if (pattern.row[k] < variables && is_member(pattern.row[k])) entries.push_back(k);
    }
    const auto group = [&](int k) { return group_[pattern.row[k]]; };
    for (const int k : entries) {
      sum[group(k)] += jacobian[k];
      total[group(k)] += size(k);
    }
    for (const int k : entries) {
      if (std::abs(sum[group(k)]) <= likeness * total[group(k)]) differences_.push_back(k);
    }
    for (const int k : entries) sum[group(k)] = total[group(k)] = 0;
  }
}

bool VariableGroups::is_member(int variable) const { return count_[group_[variable]] >= least_group; }

Vector VariableGroups::with_differences_spread(const Pattern& pattern, Vector jacobian) const {
  for (const int k : differences_) jacobian[k] /= count_[group_[pattern.row[k]]];
  return jacobian;
}

Vector VariableGroups::pooled(Vector values) const {
  Vector greatest = Vector::Zero(values.size());
  for (int i = 0; i < values.size(); ++i) {
    greatest[group_[i]] = std::max(greatest[group_[i]], values[i]);
  }
  for (int i = 0; i < values.size(); ++i) {
    if (is_member(i) && greatest[group_[i]] > 0) values[i] = greatest[group_[i]];
  }
  return values;
}

}  // namespace eipa
