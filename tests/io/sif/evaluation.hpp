#pragma once

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include "eipa/problem.hpp"

namespace eipa::test {

using Vector = std::vector<double>;

// The outputs start dirty, since a callback may not rely on zeros.
inline Vector gradient(const Problem& problem, const Vector& x) {
  Vector values(x.size(), 7);
  problem.gradient(x, values);
  return values;
}

inline Vector constraints(const Problem& problem, const Vector& x) {
  Vector values(problem.constraint_bounds.size(), 7);
  problem.constraints(x, values);
  return values;
}

inline Vector jacobian(const Problem& problem, const Vector& x) {
  Vector values(problem.jacobian.pattern.size(), 7);
  problem.jacobian.values(x, values);
  return values;
}

inline Vector hessian(const Problem& problem, const Vector& x, double weight = 1, const Vector& y = {}) {
  Vector values(problem.hessian.pattern.size(), 7);
  problem.hessian.values(x, weight, y, values);
  return values;
}

/// Checks the order of the patterns, and the derivatives of a Lagrangian against central differences.
inline void expect_consistent_derivatives(const Problem& problem, const Vector& x) {
  const auto& pattern = problem.hessian.pattern;
  EXPECT_EQ(std::ranges::adjacent_find(
                pattern, [](Entry a, Entry b) { return std::pair(a.column, a.row) >= std::pair(b.column, b.row); }),
            pattern.end());
  const auto& rows = problem.jacobian.pattern;
  EXPECT_EQ(std::ranges::adjacent_find(
                rows, [](Entry a, Entry b) { return std::pair(a.row, a.column) >= std::pair(b.row, b.column); }),
            rows.end());
  const double weight = 0.7;
  Vector y(problem.constraint_bounds.size());
  for (std::size_t i = 0; i < y.size(); ++i) y[i] = std::cos(static_cast<double>(i));
  const auto value = [&](const Vector& at) {
    const Vector c = constraints(problem, at);
    return std::inner_product(c.begin(), c.end(), y.begin(), weight * problem.objective(at));
  };
  const auto slope = [&](const Vector& at) {
    Vector sum = gradient(problem, at);
    for (double& entry : sum) entry *= weight;
    const Vector values = jacobian(problem, at);
    for (std::size_t k = 0; k < values.size(); ++k) sum[rows[k].column] += y[rows[k].row] * values[k];
    return sum;
  };
  const std::size_t n = x.size();
  std::vector<Vector> dense(n, Vector(n));
  const Vector values = hessian(problem, x, weight, y);
  for (std::size_t k = 0; k < values.size(); ++k) {
    ASSERT_GE(pattern[k].row, pattern[k].column);
    dense[pattern[k].row][pattern[k].column] = dense[pattern[k].column][pattern[k].row] = values[k];
  }
  const double step = 1e-5;
  const Vector exact = slope(x);
  for (std::size_t j = 0; j < n; ++j) {
    Vector ahead = x;
    Vector behind = x;
    ahead[j] += step;
    behind[j] -= step;
    EXPECT_NEAR(exact[j], (value(ahead) - value(behind)) / (2 * step), 1e-6 * (1 + std::abs(exact[j])));
    const Vector up = slope(ahead);
    const Vector down = slope(behind);
    for (std::size_t i = 0; i < n; ++i) {
      ASSERT_NEAR(dense[i][j], (up[i] - down[i]) / (2 * step), 1e-6 * (1 + std::abs(dense[i][j]))) << i << "," << j;
    }
  }
}

}  // namespace eipa::test
