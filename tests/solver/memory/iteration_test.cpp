#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "solver/memory/failing_heap.hpp"
#include "support/formula.hpp"

namespace eipa::test {
namespace {

class Allocations : public ::testing::TestWithParam<Step> {};

INSTANTIATE_TEST_SUITE_P(Solver, Allocations, ::testing::Values(Step::dense_qr, Step::sparse_qr, Step::extended),
                         [](const auto& test) { return std::string(to_string(test.param)); });

/// Minimise Σ exp(x[j]) with x[2k] = x[2k + 1]² / 30 and x >= 0. Far out, Newton's steps are about 1 long.
Problem slow_descent(Index n) {
  Problem problem{.start = std::vector<double>(n, 30), .variable_bounds = std::vector<Bounds>(n, {0, inf})};
  problem.constraint_bounds.assign(n / 2, {0, 0});
  for (Index j = 0; j < n; ++j) {
    problem.jacobian.pattern.push_back({j / 2, j});
    problem.hessian.pattern.push_back({j, j});
  }
  problem.objective = [](In x) {
    return std::accumulate(x.begin(), x.end(), 0.0, [](double sum, double each) { return sum + std::exp(each); });
  };
  problem.gradient = [](In x, Out g) { std::ranges::transform(x, g.begin(), [](double v) { return std::exp(v); }); };
  problem.constraints = [](In x, Out c) {
    for (std::size_t k = 0; k < c.size(); ++k) c[k] = x[2 * k] - x[2 * k + 1] * x[2 * k + 1] / 30;
  };
  problem.jacobian.values = [](In x, Out values) {
    for (std::size_t j = 0; j < x.size(); ++j) values[j] = j % 2 == 0 ? 1 : -x[j] / 15;
  };
  problem.hessian.values = [](In x, double weight, In y, Out values) {
    for (std::size_t j = 0; j < x.size(); ++j) values[j] = weight * std::exp(x[j]) - (j % 2 == 0 ? 0 : y[j / 2] / 15);
  };
  return problem;
}

// The others are the first to need something, such as a doubled step, or renew the units.
TEST_P(Allocations, MostIterationsMakeNone) {
  const Problem problem = slow_descent(40);
  long before = 0;
  Index quiet = 0;
  Options options{.step = GetParam()};
  options.on_iteration = [&](const Iteration& /*iteration*/) {
    if (own_allocations() == before) ++quiet;
    before = own_allocations();
    return true;
  };
  Index iterations = 0;
  double objective = 0;
  run_with_failing_heap(-1, [&] {
    const Result result = solve(problem, options);
    iterations = result.iterations;
    objective = result.objective;
  });
  EXPECT_NEAR(objective, 40, 1e-3);
  EXPECT_GT(2 * quiet, iterations);
}

}  // namespace
}  // namespace eipa::test
