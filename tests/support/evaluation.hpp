#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <vector>

#include "eipa/model.hpp"
#include "support/testing.hpp"

namespace eipa::test {

using Doubles = std::vector<double>;
using Sparse = std::map<std::pair<Index, Index>, double>;

// The outputs start dirty, since the evaluator's callbacks may not rely on zeros.
inline Doubles constraints_at(const Problem& problem, const Doubles& x) {
  Doubles values(problem.constraint_bounds.size(), 7);
  problem.constraints(x, values);
  return values;
}

inline Doubles gradient_at(const Problem& problem, const Doubles& x) {
  if (!problem.gradient) return Doubles(x.size());
  Doubles values(x.size(), 7);
  problem.gradient(x, values);
  return values;
}

inline Doubles jacobian_values(const Problem& problem, const Doubles& x) {
  Doubles values(problem.jacobian.pattern.size(), 7);
  problem.jacobian.values(x, values);
  return values;
}

/// Each multiplier that is not given is 1.
inline Doubles hessian_values(const Problem& problem, const Doubles& x, double weight = 1, Doubles y = {}) {
  y.resize(problem.constraint_bounds.size(), 1);
  Doubles values(problem.hessian.pattern.size(), 7);
  problem.hessian.values(x, weight, y, values);
  return values;
}

inline Sparse sparse(const std::vector<Entry>& pattern, const Doubles& values) {
  Sparse matrix;
  for (std::size_t k = 0; k < pattern.size(); ++k) matrix[{pattern[k].row, pattern[k].column}] = values[k];
  return matrix;
}

inline Sparse jacobian_at(const Problem& problem, const Doubles& x) {
  return sparse(problem.jacobian.pattern, jacobian_values(problem, x));
}

inline Sparse hessian_at(const Problem& problem, const Doubles& x) {
  return sparse(problem.hessian.pattern, hessian_values(problem, x));
}

/// The Jacobian goes by rows and the Hessian's lower triangle by columns, both without repeats.
inline void expect_ordered_patterns(const Problem& problem) {
  const auto ascends = [](const std::vector<Entry>& pattern, auto key) {
    return std::ranges::adjacent_find(pattern, std::ranges::greater_equal{}, key) == pattern.end();
  };
  EXPECT_TRUE(ascends(problem.jacobian.pattern, [](Entry entry) { return std::pair(entry.row, entry.column); }));
  EXPECT_TRUE(ascends(problem.hessian.pattern, [](Entry entry) { return std::pair(entry.column, entry.row); }));
  for (const auto [row, column] : problem.hessian.pattern) EXPECT_GE(row, column);
}

/// The derivative at 0 of a function that gives a vector, by differences of the fourth order.
inline Doubles slopes_of(const std::function<Doubles(double)>& function, double step) {
  Doubles slopes;
  for (const auto& [multiple, weight] : {std::pair{-2, 1}, {-1, -8}, {1, 8}, {2, -1}}) {
    const Doubles values = function(multiple * step);
    slopes.resize(values.size());
    for (std::size_t k = 0; k < values.size(); ++k) slopes[k] += weight * values[k] / (12 * step);
  }
  return slopes;
}

/// Compares every first and second derivative, in the patterns or not, with differences.
inline void expect_right_derivatives(const Problem& problem, const Doubles& x) {
  expect_ordered_patterns(problem);
  constexpr double weight = 0.7;
  Doubles y(problem.constraint_bounds.size());
  for (std::size_t row = 0; row < y.size(); ++row) y[row] = std::cos(static_cast<double>(row));
  const auto lagrangian_gradient = [&](const Doubles& at) {
    Doubles gradient = gradient_at(problem, at);
    for (double& entry : gradient) entry *= weight;
    const Doubles values = jacobian_values(problem, at);
    for (std::size_t k = 0; k < values.size(); ++k)
      gradient[problem.jacobian.pattern[k].column] += y[problem.jacobian.pattern[k].row] * values[k];
    return gradient;
  };
  const Doubles gradient = gradient_at(problem, x);
  Sparse jacobian = jacobian_at(problem, x);
  Sparse hessian = sparse(problem.hessian.pattern, hessian_values(problem, x, weight, y));
  for (Index j = 0; j < std::ssize(x); ++j) {
    const auto along = [&](const auto& function) {
      const auto moved = [&](double step) {
        Doubles at = x;
        at[j] += step;
        return function(at);
      };
      return slopes_of(moved, 1e-4);
    };
    const auto expect = [&](double given, double estimate, const char* what, Index row) {
      EXPECT_NEAR(given, estimate, 1e-6 * (1 + std::abs(estimate))) << what << " at " << row << ", " << j;
    };
    if (problem.objective)
      expect(gradient[j], along([&](const Doubles& at) { return Doubles{problem.objective(at)}; })[0], "gradient", 0);
    const Doubles slopes = along([&](const Doubles& at) { return constraints_at(problem, at); });
    for (Index i = 0; i < std::ssize(slopes); ++i) expect(jacobian[{i, j}], slopes[i], "Jacobian", i);
    const Doubles curvatures = along(lagrangian_gradient);
    for (Index i = j; i < std::ssize(x); ++i) expect(hessian[{i, j}], curvatures[i], "Hessian", i);
  }
}

/// Matches a callable that throws this error, with all of these words.
template <class Error = ModelError, class... Words>
auto fails_with(Words... words) {
  return ThrowsMessage<Error>(AllOf(HasSubstr(words)...));
}

}  // namespace eipa::test
