#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <map>
#include <vector>

#include "eipa/model.hpp"

namespace eipa::test {

using Doubles = std::vector<double>;
using Sparse = std::map<std::pair<Index, Index>, double>;

inline Doubles constraints_at(const Problem& problem, const Doubles& x) {
  Doubles values(problem.constraint_bounds.size());
  problem.constraints(x, values);
  return values;
}

inline Doubles gradient_at(const Problem& problem, const Doubles& x) {
  Doubles gradient(x.size());
  if (problem.gradient) problem.gradient(x, gradient);
  return gradient;
}

inline Sparse sparse(const std::vector<Entry>& pattern, const Doubles& values) {
  Sparse matrix;
  for (std::size_t k = 0; k < pattern.size(); ++k) matrix[{pattern[k].row, pattern[k].column}] += values[k];
  EXPECT_EQ(matrix.size(), pattern.size()) << "a position is repeated";
  return matrix;
}

inline Sparse jacobian_at(const Problem& problem, const Doubles& x) {
  Doubles values(problem.jacobian.pattern.size());
  problem.jacobian.values(x, values);
  return sparse(problem.jacobian.pattern, values);
}

inline Sparse hessian_at(const Problem& problem, const Doubles& x, double weight = 1, Doubles y = {}) {
  y.resize(problem.constraint_bounds.size(), 1);
  Doubles values(problem.hessian.pattern.size());
  problem.hessian.values(x, weight, y, values);
  return sparse(problem.hessian.pattern, values);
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
inline void expect_right_derivatives(const Problem& problem, const Doubles& x, double tolerance = 1e-6) {
  constexpr double weight = 0.7;
  Doubles y(problem.constraint_bounds.size());
  for (std::size_t row = 0; row < y.size(); ++row) y[row] = std::cos(static_cast<double>(row));
  const auto lagrangian_gradient = [&](const Doubles& at) {
    Doubles gradient = gradient_at(problem, at);
    for (double& entry : gradient) entry *= weight;
    for (const auto& [place, value] : jacobian_at(problem, at)) gradient[place.second] += y[place.first] * value;
    return gradient;
  };
  const Doubles gradient = gradient_at(problem, x);
  Sparse jacobian = jacobian_at(problem, x);
  Sparse hessian = hessian_at(problem, x, weight, y);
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
      EXPECT_NEAR(given, estimate, tolerance * (1 + std::abs(estimate))) << what << " at " << row << ", " << j;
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
  return testing::ThrowsMessage<Error>(testing::AllOf(testing::HasSubstr(words)...));
}

}  // namespace eipa::test
