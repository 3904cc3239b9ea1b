#pragma once

// What docs/statuses.md promises of every run, checked with the problem's own callbacks.

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "eipa/eipa.hpp"

namespace eipa::test {

/// Solves, and fails the test if a callback or the result has a point outside the bounds.
inline Result solve_within_bounds(Problem problem, const Options& options) {
  const auto expect_inside = [&bounds = problem.variable_bounds](In x) {
    for (std::size_t j = 0; j < bounds.size(); ++j) {
      EXPECT_TRUE(bounds[j].lower <= x[j] && x[j] <= bounds[j].upper) << "variable " << j << " is " << x[j];
    }
  };
  const auto watch = [&](auto& callback) {
    if (!callback) return;
    callback = [&expect_inside, inner = callback](In x, auto... rest) {
      expect_inside(x);
      return inner(x, rest...);
    };
  };
  watch(problem.objective);
  watch(problem.gradient);
  watch(problem.constraints);
  watch(problem.jacobian.values);
  watch(problem.hessian.values);
  Result result = solve(problem, options);
  if (!result.x.empty()) expect_inside(result.x);
  return result;
}

/// Checks the first-order conditions at the result's point and multipliers, and returns the largest entry of the
/// Lagrangian's gradient. The tolerances grow with numbers that are large.
inline double expect_first_order(const Problem& problem, const Result& result, double stationarity = 1e-3) {
  const double objective = problem.objective ? problem.objective(result.x) : 0;
  const auto expect_complementary = [&](double multiplier, double value, double side) {
    const double distance = std::abs(side) < 1e19 ? std::abs(value - side) : 1;
    EXPECT_LE(multiplier * distance, 1e-4 * std::max(1.0, std::abs(objective))) << "at the side " << side;
  };

  std::vector<double> gradient(result.x.size());
  std::vector<double> jacobian(problem.jacobian.pattern.size());
  if (problem.gradient) problem.gradient(result.x, gradient);
  problem.jacobian.values(result.x, jacobian);
  std::vector<double> residual(result.x.size());
  std::vector<double> row_terms(problem.constraint_bounds.size());
  for (std::size_t k = 0; k < jacobian.size(); ++k) {
    const auto [row, column] = problem.jacobian.pattern[k];
    residual[column] += jacobian[k] * result.y[row];
    row_terms[row] += std::abs(jacobian[k] * result.x[column]);
  }

  std::vector<double> values(problem.constraint_bounds.size());
  problem.constraints(result.x, values);
  for (std::size_t i = 0; i < values.size(); ++i) {
    const auto [lower, upper] = problem.constraint_bounds[i];
    EXPECT_NEAR(values[i], std::clamp(values[i], lower, upper), 1e-6 * std::max(1.0, row_terms[i])) << "row " << i;
    if (lower < upper) expect_complementary(std::abs(result.y[i]), values[i], result.y[i] > 0 ? upper : lower);
  }

  double largest = 0;
  for (std::size_t j = 0; j < residual.size(); ++j) {
    residual[j] += (problem.sense == Sense::maximize ? -gradient[j] : gradient[j]) - result.zl[j] + result.zu[j];
    EXPECT_NEAR(residual[j], 0, std::max(stationarity, 1e-6 * std::abs(gradient[j]))) << "variable " << j;
    largest = std::max(largest, std::abs(residual[j]));
    EXPECT_GE(std::min(result.zl[j], result.zu[j]), 0);
    const Bounds bounds = problem.variable_bounds.empty() ? Bounds{} : problem.variable_bounds[j];
    expect_complementary(result.zl[j], result.x[j], bounds.lower);
    expect_complementary(result.zu[j], result.x[j], bounds.upper);
  }
  return largest;
}

}  // namespace eipa::test
