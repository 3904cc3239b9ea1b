#include "expression/sweeps.hpp"

#include <algorithm>
#include <utility>

namespace eipa::expression {
namespace {

/// Each row comes after those that it reads.
template <class Visit>
void for_rows_in_order(const Plan& plan, Visit visit) {
  for (Id row = plan.first_varying(); row < plan.end_varying(); ++row) visit(row);
  for (Id row = 0; row < plan.m; ++row) visit(row);
  for (Id row = plan.end_varying(); row < plan.row_count(); ++row) visit(row);
}

}  // namespace

void push_forward(const Plan& plan, In slopes, Out tangent) {
  for_rows_in_order(plan, [&](Id row) {
    double sum = 0;
    for (Id at = plan.slope_starts[row]; at < plan.slope_starts[row + 1]; ++at) {
      if (slopes[at] != 0) sum += scaled(tangent[plan.slope_variables[at]], slopes[at]);
    }
    tangent[plan.n + row] = sum;
  });
}

void pull_back(const Plan& plan, In slopes, Id first_column, Out weights) {
  const auto pull = [&](Id row) {
    const double weight = weights[plan.n + row - first_column];
    if (weight == 0) return;
    for (Id at = plan.slope_starts[row + 1]; at-- > plan.slope_starts[row] && plan.slope_variables[at] >= first_column;)
      weights[plan.slope_variables[at] - first_column] += weight * slopes[at];
  };
  for (Id row = plan.end_varying(); row < plan.row_count(); ++row) pull(row);
  for (Id row = 0; row < plan.m; ++row) pull(row);
  for (Id row = plan.end_varying(); row-- > plan.first_varying();) pull(row);
}

void chain_gradients(const Plan& plan, In slopes, Out gradients) {
  const Chain& chain = *plan.chain;
  std::ranges::fill(gradients, 0.0);
  for_rows_in_order(plan, [&](Id row) {
    const Id* target = chain.targets.data() + chain.target_starts[row];
    const Id end = plan.slope_starts[row + 1];
    Id at = plan.slope_starts[row];
    for (; at < end && plan.slope_variables[at] < plan.n; ++at) gradients[*target++] = slopes[at];
    for (; at < end; ++at) {
      const Id read = plan.slope_variables[at] - plan.n;
      for (Id k = chain.starts[read]; k < chain.starts[read + 1]; ++k)
        gradients[*target++] += scaled(slopes[at], gradients[k]);
    }
  });
}

/// Column j of W'HW is W'(H·W[:, j]). What a column leaves above its diagonal, no later one reads.
void chain_hessian(const Plan& plan, In gradients, In local_hessian, Out column, Out hessian) {
  const Chain& chain = *plan.chain;
  std::ranges::fill(column, 0.0);
  for (Id j = 0; j < plan.n; ++j) {
    for (Id at = chain.local_rows.starts[j]; at < chain.local_rows.starts[j + 1]; ++at)
      column[chain.local_rows.items[at]] += local_hessian[at];
    for (const Chain::Link user : chain.users[j]) {
      const double slope = gradients[user.at];
      if (slope == 0) continue;
      for (const Chain::Link partner : chain.partners[user.index])
        column[partner.index] += scaled(local_hessian[partner.at], slope);
    }
    for (const auto [row, first] : chain.reached[j]) {
      const double factor = std::exchange(column[plan.n + row], 0.0);
      if (factor == 0) continue;
      for (Id at = first; at < chain.starts[row + 1]; ++at) column[chain.variables[at]] += factor * gradients[at];
    }
    for (Id at = chain.column_starts[j]; at < chain.column_starts[j + 1]; ++at)
      hessian[at] = std::exchange(column[chain.rows[at]], 0.0);
  }
}

}  // namespace eipa::expression
