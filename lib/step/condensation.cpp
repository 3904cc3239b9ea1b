#include "step/condensation.hpp"

#include <algorithm>
#include <cmath>
#include <span>

#include "base/disjoint_sets.hpp"
#include "step/pairing.hpp"

namespace eipa {
namespace {

constexpr int least_rows = 200;
constexpr double least_rows_a_variable = 3;
/// To factorise a dense block may take so many operations for each entry of its rows.
constexpr double greatest_flops_an_entry = 500;
constexpr int panel_rows = 128;

// Prices, as the cost model's.
constexpr double dense_flop = 0.04;
constexpr double scattered_product = 0.6;

}  // namespace

bool has_many_inequalities(const ScaledSystem& system) {
  const int m = system.constraints();
  if (m < least_rows) return false;
  const std::vector<int> count = occurrences(system);
  const auto shared_variables = static_cast<double>(std::ranges::count_if(count, [](int each) { return each > 1; }));
  return m >= least_rows_a_variable * shared_variables;
}

double Condensation::Group::dense_flops() const {
  return 2 * std::pow(variables.size(), 2) * static_cast<double>(rows.size());
}

bool Condensation::Group::has_long_rows() const { return dense_flop * dense_flops() < scattered_product * products; }

void Condensation::for_entries(const Row& row, const auto& visit) const {
  const Pattern& a = system_.jacobian_pattern;
  for (int k = a.start[row.constraint]; k < row.own; ++k) visit(a.row[k], system_.jacobian[k]);
}

void Condensation::choose(double least_strength) {
  const Pattern& a = system_.jacobian_pattern;
  groups_.clear();
  slacks_.clear();
  if (!has_many_inequalities(system_)) return;
  const std::vector<int> count = occurrences(system_);
  std::vector<int> own(a.columns, -1);
  for (int j = 0; j < a.columns; ++j) {
    const int last = a.start[j + 1] - 1;
    if (a.count(j) > 1 && count[a.row[last]] == 1 && std::abs(system_.jacobian[last]) > least_strength) own[j] = last;
  }
  const auto has_slack = [&](int j) { return own[j] >= 0; };
  const auto a_variable_of = [&](int j) { return a.row[a.start[j]]; };
  DisjointSets sets(a.rows);
  for (int j = 0; j < a.columns; ++j) {
    if (has_slack(j)) for_entries({j, own[j]}, [&](int i, double /*value*/) { sets.join(i, a_variable_of(j)); });
  }

  std::vector<int> rows(a.rows);
  std::vector<int> variables(a.rows);
  std::vector<double> entries(a.rows);
  for (int i = 0; i < a.rows; ++i) ++variables[sets.find(i)];
  for (int j = 0; j < a.columns; ++j) {
    if (!has_slack(j)) continue;
    ++rows[sets.find(a_variable_of(j))];
    entries[sets.find(a_variable_of(j))] += a.count(j) - 1;
  }
  std::vector<int> group_of(a.rows, -1);
  for (int set = 0; set < a.rows; ++set) {
    if (rows[set] < std::max<double>(least_rows, least_rows_a_variable * variables[set]) ||
        std::pow(variables[set], 3) / 3 > greatest_flops_an_entry * entries[set])
      continue;
    group_of[set] = static_cast<int>(groups_.size());
    groups_.emplace_back().entries = entries[set];
  }
  if (empty()) return;

  place_.resize(a.rows);
  for (int i = 0; i < a.rows; ++i) {
    if (group_of[sets.find(i)] < 0) continue;
    std::vector<int>& members = groups_[group_of[sets.find(i)]].variables;
    place_[i] = static_cast<int>(members.size());
    members.push_back(i);
  }
  slacks_.assign(a.columns, -1);
  for (int j = 0; j < a.columns; ++j) {
    if (!has_slack(j) || group_of[sets.find(a_variable_of(j))] < 0) continue;
    Group& group = groups_[group_of[sets.find(a_variable_of(j))]];
    group.rows.push_back({j, own[j]});
    group.products += std::pow(a.count(j) - 1, 2);
    slacks_[j] = own[j];
  }
}

void Condensation::add_positions(std::vector<Position>& positions) const {
  for (const Group& group : groups_) {
    for (std::size_t j = 0; j < group.variables.size(); ++j) {
      for (std::size_t i = j; i < group.variables.size(); ++i)
        positions.push_back({group.variables[i], group.variables[j]});
    }
  }
}

FactorCost Condensation::cost() const {
  FactorCost cost;
  for (const Group& group : groups_) {
    cost.factorization +=
        group.entries + std::min(dense_flop * group.dense_flops(), scattered_product * group.products);
    cost.solve += 2 * group.entries;
  }
  return cost;
}

void Condensation::sum_short_rows(const Group& group, Matrix& block) const {
  for (const Row& row : group.rows) {
    for_entries(row, [&](int j, double value) {
      double* column = block.col(place_[j]).data();
      const double factor = row.weight * value;
      for_entries(row, [&](int i, double other) { column[place_[i]] += factor * other; });
    });
  }
}

void Condensation::sum_long_rows(const Group& group, Matrix& block) const {
  const auto size = static_cast<int>(group.variables.size());
  Matrix gradients(size, panel_rows);
  Matrix weighted(size, panel_rows);
  for (std::size_t first = 0; first < group.rows.size(); first += panel_rows) {
    system_.team.heed_limits();
    const int count = static_cast<int>(std::min<std::size_t>(panel_rows, group.rows.size() - first));
    gradients.setZero();
    for (int k = 0; k < count; ++k) {
      const Row& row = group.rows[first + k];
      for_entries(row, [&](int i, double value) { gradients(place_[i], k) = value; });
      weighted.col(k) = -row.weight * gradients.col(k);
    }
    subtract_product_transposed(size, size, count, gradients.data(), size, weighted.data(), block.data(), size);
  }
}

void Condensation::fill(KktFactor::Shifts shift, const Regularization& regularization, const int* slots,
                        Vector& values) {
  Matrix block;
  for (Group& group : groups_) {
    for (Row& row : group.rows) {
      const int slack = system_.jacobian_pattern.row[row.own];
      const double s = system_.jacobian[row.own];
      const double h =
          system_.hessian[system_.hessian_pattern.start[slack]] + shift.metric * system_.metric[slack] + shift.identity;
      // δ bounds the weight, whose rounding would hide a negative curvature. Its sign makes the pivot's inertia sure.
      const double delta = system_.is_convex ? 0 : std::copysign(regularization(row.constraint, s), h);
      const double inverse = 1 / std::max(s * s + h * delta, 1e-30);
      row.slack_part = delta * inverse;
      row.mixed_part = s * inverse;
      row.weight = h * inverse;
    }
    const Eigen::Index size = std::ssize(group.variables);
    block.setZero(size, size);
    group.has_long_rows() ? sum_long_rows(group, block) : sum_short_rows(group, block);
    for (Eigen::Index j = 0; j < size; ++j) {
      for (Eigen::Index i = j; i < size; ++i) values[*slots++] += block(i, j);
    }
  }
}

void Condensation::reduce(Vector& b) const {
  const Pattern& a = system_.jacobian_pattern;
  for (const Group& group : groups_) {
    for (const Row& row : group.rows) {
      const double y = row.mixed_part * b[a.row[row.own]] - row.weight * b[a.rows + row.constraint];
      for_entries(row, [&](int i, double value) { b[i] -= y * value; });
    }
  }
}

void Condensation::recover(Vector& solution) const {
  const Pattern& a = system_.jacobian_pattern;
  for (const Group& group : groups_) {
    for_blocks(system_.team, std::ssize(group.rows), [&](Block block) {
      for (const Row& row : std::span(group.rows).first(block.end).subspan(block.begin)) {
        double& slack = solution[a.row[row.own]];
        double& y = solution[a.rows + row.constraint];
        double rest = -y;  // the pivot -1 has negated the right-hand side
        for_entries(row, [&](int i, double value) { rest -= value * solution[i]; });
        y = row.mixed_part * slack - row.weight * rest;
        slack = row.slack_part * slack + row.mixed_part * rest;
      }
    });
  }
}

}  // namespace eipa
