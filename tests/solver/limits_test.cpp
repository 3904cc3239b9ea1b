// Limits are read inside the set-up and the factorisations, each on its own clock.

#include <chrono>
#include <cmath>
#include <eipa/eipa.hpp>
#include <random>
#include <thread>

#include "support/testing.hpp"

namespace eipa::test {
namespace {

/// Ships from k sources to k sinks at the cost Σ (x - c)². One of the balances follows from the others.
Problem transport(int k) {
  std::minstd_rand random(1);
  std::vector<double> wishes(static_cast<std::size_t>(k) * k);
  for (double& wish : wishes) wish = 4.0 * static_cast<double>(random()) / std::minstd_rand::max() - 1;
  Problem problem;
  problem.start.assign(wishes.size(), 1);
  problem.variable_bounds.assign(wishes.size(), {0, inf});
  for (int i = 0; i < 2 * k; ++i) {
    const double amount = k * (1 + 0.3 * std::sin(i < k ? i : 2 * k - 1 - i));
    problem.constraint_bounds.push_back({amount, amount});
  }
  for (int j = 0; j < k * k; ++j) {
    problem.jacobian.pattern.insert(problem.jacobian.pattern.end(), {{j / k, j}, {k + j % k, j}});
    problem.hessian.pattern.push_back({j, j});
  }
  problem.objective = [wishes](In x) {
    double sum = 0;
    for (std::size_t j = 0; j < x.size(); ++j) sum += (x[j] - wishes[j]) * (x[j] - wishes[j]);
    return sum;
  };
  problem.gradient = [wishes](In x, Out g) {
    for (std::size_t j = 0; j < x.size(); ++j) g[j] = 2 * (x[j] - wishes[j]);
  };
  problem.constraints = [k](In x, Out c) {
    for (int j = 0; j < k * k; ++j) {
      c[j / k] += x[j];
      c[k + j % k] += x[j];
    }
  };
  problem.jacobian.values = [](In, Out values) { std::ranges::fill(values, 1); };
  problem.hessian.values = [](In, double weight, In, Out values) { std::ranges::fill(values, 2 * weight); };
  return problem;
}

constexpr std::chrono::milliseconds overdue{70};

TEST(Limits, AStopAtAnyEvaluationGivesAPointWithoutAnotherFactorisationAndSparesTheSolver) {
  const Problem plain = transport(12);
  for (const Step step : {Step::automatic, Step::sparse_qr, Step::extended}) {
    for (const int stop_at : {1, 2, 3, 5}) {
      std::atomic<bool> stop = false;
      int calls = 0;
      Problem problem = plain;
      problem.gradient = [&](In x, Out g) {
        if (++calls == stop_at) {
          std::this_thread::sleep_for(overdue);
          stop = true;
        }
        plain.gradient(x, g);
      };
      Solver solver(problem, {.step = step, .stop_flag = &stop});
      const Result result = solver.solve();
      ASSERT_EQ(result.status, Status::stopped);
      ASSERT_EQ(result.x.size(), plain.start.size());
      EXPECT_NEAR(result.objective, plain.objective(result.x), 1e-9);
      EXPECT_LE(result.qr_factorizations + result.cholmod_factorizations, 4 * result.iterations);
      stop = false;
      EXPECT_EQ(solver.solve().status, Status::solved);
    }
  }
}

TEST(Limits, TimeSpentWaitingCountsOnTheWallClockAlone) {
  Problem problem{.start = {3}, .gradient = [](In x, Out g) { g[0] = 2 * x[0]; }};
  problem.objective = [is_first = true](In x) mutable {
    if (std::exchange(is_first, false)) std::this_thread::sleep_for(std::chrono::milliseconds(600));
    return x[0] * x[0];
  };
  EXPECT_EQ(solve(Problem(problem), {.cpu_time_limit = 0.5}).status, Status::solved);
  EXPECT_THAT(solve(Problem(problem), {.time_limit = 0.5, .cpu_time_limit = 9}).message, HasSubstr("0.5 s"));
  EXPECT_THAT(solve(transport(3), {.time_limit = 9, .cpu_time_limit = 0}).message, HasSubstr("CPU"));
}

TEST(Limits, ARedundantRowDoesNotDoubleTheFactorisations) {
  const Result result = solve(transport(70));
  ASSERT_EQ(result.status, Status::solved);
  EXPECT_LT(result.qr_factorizations + result.cholmod_factorizations, 2 * result.iterations);
}

}  // namespace
}  // namespace eipa::test
