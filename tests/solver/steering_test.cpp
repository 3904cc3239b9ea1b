// The options that move the start or the end of a run, and what an iteration reports of its step.

#include "support/formula.hpp"
#include "support/testing.hpp"

namespace eipa::test {
namespace {

TEST(FinalBarrier, EndsOnTheCentralPath) {
  // c·x - mu·log(x) is least at mu / c.
  for (const double slope : {1e-4, 1.0, 1e5}) {
    for (const double mu : {1e-3, 0.5, 40.0}) {
      const Result result =
          solve(make_problem({1}, {{0, inf}}, [=](const Numbers& x) { return slope * x[0]; }), {.final_barrier = mu});
      ASSERT_EQ(result.status, Status::solved) << slope << ' ' << mu << ": " << result.message;
      EXPECT_NEAR(result.x[0] * slope / mu, 1, 1e-6);
      EXPECT_NEAR(result.zl[0] / slope, 1, 1e-6);
    }
  }
}

TEST(FinalBarrier, HoldsForEveryBoundAndInequality) {
  constexpr double mu = 0.01;
  for (const Step step : {Step::sparse_qr, Step::dense_qr, Step::extended}) {
    const Result result = solve(hs71(), {.step = step, .final_barrier = mu});
    ASSERT_EQ(result.status, Status::solved) << result.message;
    std::vector<double> products{-result.y[0] * (result.constraints[0] - 25)};
    for (int j = 0; j < 4; ++j) {
      products.push_back(result.zl[j] * (result.x[j] - 1));
      products.push_back(result.zu[j] * (5 - result.x[j]));
    }
    EXPECT_THAT(products, Each(DoubleNear(mu, 1e-6)));
    EXPECT_LT(result.stationarity, 1e-6);
    EXPECT_LT(result.violation, 1e-8);
  }
}

TEST(FinalBarrier, WithoutAnObjectiveFindsTheAnalyticCentre) {
  Problem triangle = make_problem({0.1, 0.7}, {{0, inf}, {0, inf}}, [](const Numbers&) { return 0; },
                                  {{[](const Numbers& x) { return x[0] + 2 * x[1]; }, {-inf, 3}}});
  const Result result = solve(triangle, {.final_barrier = 1});
  EXPECT_EQ(result.status, Status::solved) << result.message;
  EXPECT_THAT(result.x, ElementsAre(DoubleNear(1, 1e-6), DoubleNear(0.5, 1e-6)));
}

TEST(FinalBarrier, ChangesNothingWithoutBoundsAndIsRefusedByThePapersMethods) {
  const Problem free = make_problem({0}, {}, [](const Numbers& x) { return square(x[0] - 2); });
  EXPECT_NEAR(solve(free, {.final_barrier = 1}).x[0], 2, 1e-9);
  EXPECT_THAT(solve(free, {.method = Method::paper, .final_barrier = 1}).message, HasSubstr("barrier"));
}

TEST(ComplementarityGoal, PolishesASolutionButNeverCostsItsStatus) {
  for (const Barrier barrier : {Barrier::adaptive, Barrier::monotone}) {
    const double plain = solve(hs71(), {.tolerance = 1e-6, .barrier = barrier}).complementarity;
    const Result polished = solve(hs71(), {.tolerance = 1e-6, .barrier = barrier, .complementarity_goal = plain / 10});
    EXPECT_EQ(polished.status, Status::solved);
    EXPECT_LT(polished.complementarity, plain / 10);
    EXPECT_EQ(solve(hs71(), {.barrier = barrier, .complementarity_goal = 1e-300}).status, Status::solved);
  }
}

TEST(DivergenceLimit, EndsARunThatPassesIt) {
  const Problem far = make_problem({1}, {}, [](const Numbers& x) { return square(x[0] - 1e6); });
  EXPECT_EQ(solve(far, {.divergence_limit = 1e7}).status, Status::solved);

  const Problem endless = make_problem({2}, {{1, inf}}, [](const Numbers& x) { return -log(x[0]); });
  const Result result = solve(endless, {.divergence_limit = 1e3});
  EXPECT_EQ(result.status, Status::unbounded);
  EXPECT_THAT(result.message, HasSubstr("divergence_limit"));
  EXPECT_GT(result.x[0], 1e3);
  EXPECT_LT(result.iterations, solve(endless).iterations);
}

TEST(DivergenceLimit, ClaimsNothingOfAnInfeasiblePoint) {
  const Problem problem = make_problem({50}, {}, [](const Numbers& x) { return x[0]; },
                                       {{[](const Numbers& x) { return square(x[0]) - 1; }}});
  const Result result = solve(problem, {.divergence_limit = 10});
  EXPECT_EQ(result.status, Status::no_progress);
  EXPECT_THAT(result.message, HasSubstr("divergence_limit"));
}

/// x0 + x1 over [1, 5]², from a corner, with the row x0 + x1 in [2, 100].
Problem corner(bool is_warm) {
  const auto sum = [](const Numbers& x) { return x[0] + x[1]; };
  Problem problem = make_problem({1, 5}, {{1, 5}, {1, 5}}, sum, {{sum, {2, 100}}});
  if (is_warm) problem.start_multipliers = {{0}, {1, 0}, {0, 0}};
  return problem;
}

Result start_of(const Problem& problem, Options options) {
  options.iteration_limit = 0;
  options.scaling = false;
  return solve(problem, options);
}

auto is_at(double first, double second) { return ElementsAre(DoubleNear(first, 1e-12), DoubleNear(second, 1e-12)); }

TEST(Pushes, TheLessOfTheSizesAndTheRangesShareCounts) {
  EXPECT_THAT(start_of(corner(false), {}).x, is_at(1.01, 4.96));
  EXPECT_THAT(start_of(corner(false), {.bound_fraction = 1e-3}).x, is_at(1.004, 4.996));
  EXPECT_THAT(start_of(corner(false), {.bound_push = 0.1, .bound_fraction = 0.5}).x, is_at(1.1, 4.5));
  EXPECT_THAT(start_of(corner(false), {.bound_push = 1e3}).x, is_at(3, 3));
  EXPECT_THAT(start_of(corner(false), {.warm_bound_push = 0.1}).x, is_at(1.01, 4.96));
}

TEST(Pushes, AnAbsoluteOneIsInTheUsersUnitsOrOwnScales) {
  Problem problem =
      make_problem({0, 0}, {{0, 100}, {0, 1e-3}}, [](const Numbers& x) { return square(x[0] - 50) + x[1]; });
  const Options options{.iteration_limit = 0, .absolute_bound_push = 0.01, .bound_fraction = 0.3};
  EXPECT_THAT(solve(problem, options).x, is_at(0.01, 3e-4));
  problem.scales.variables = {0.5, 1e4};
  EXPECT_THAT(solve(problem, options).x, is_at(0.02, 1e-6));
}

TEST(Pushes, AWarmStartHasItsOwn) {
  EXPECT_THAT(start_of(corner(true), {}).x, is_at(1.001, 4.996));
  EXPECT_THAT(start_of(corner(true), {.warm_bound_push = 1e-6}).x, is_at(1 + 1e-6, 5 - 5e-6));
  EXPECT_THAT(start_of(corner(true), {.warm_bound_fraction = 1e-6}).x, is_at(1 + 4e-6, 5 - 4e-6));
  EXPECT_THAT(start_of(corner(true), {.warm_bound_push = 0.1, .warm_bound_fraction = 0.5}).x, is_at(1.1, 4.5));
  EXPECT_THAT(start_of(corner(true), {.warm_multiplier_push = 0.25}).zl, is_at(1, 0.25));
  const Result gentle = start_of(corner(true), {.warm_bound_push = 1e-9, .warm_multiplier_push = 1e-9});
  EXPECT_THAT(gentle.zl, is_at(1, 1e-9));
  EXPECT_LE(gentle.zu[1], 1e-9);
}

// The slack s shows in the first step. With multipliers of 1, x goes from 0 to about 1.5·s where s is small.
TEST(Pushes, TheSlacksHaveTheirOwn) {
  const auto first_iterate = [](bool is_warm, Options options) {
    Problem problem = make_problem({0}, {}, [](const Numbers& x) { return 0.5 * square(x[0] - 0.5); },
                                   {{[](const Numbers& x) { return x[0]; }, {0, 1}}});
    if (is_warm) problem.start_multipliers.y = {0};
    options.scaling = false;
    options.barrier = Barrier::monotone;
    options.initial_barrier = 1e-12;
    options.warm_multiplier_push = 1;
    double x = 0;
    options.on_iteration = [&](const Iteration& now) {
      x = now.x[0];
      return now.number == 0;
    };
    (void)solve(problem, options);
    return x;
  };
  EXPECT_GT(first_iterate(false, {.slack_push = 0.3, .slack_fraction = 0.3}), 10 * first_iterate(false, {}));
  EXPECT_LT(first_iterate(false, {.slack_fraction = 1e-5}), 0.1 * first_iterate(false, {}));
  EXPECT_GT(first_iterate(true, {.warm_slack_push = 0.3, .warm_slack_fraction = 0.3}), 10 * first_iterate(true, {}));
}

// With a multiple of the identity for a Hessian, the run is acceptable long before it is solved.
TEST(AcceptableIterations, EndASlowRunSoonerOrLater) {
  Problem problem = make_problem({1, 1}, {}, [](const Numbers& x) { return 1 + square(x[0]) + 100 * square(x[1]); });
  problem.hessian.values = [](In, double weight, In, Out values) { values[0] = values[2] = 200 * weight; };
  const auto after = [&](Index count) {
    const Result result =
        solve(problem, {.tolerance = 1e-14, .acceptable_tolerance = 1e-2, .acceptable_iterations = count});
    EXPECT_TRUE(result.solved()) << result.message;
    return result.iterations;
  };
  EXPECT_LT(after(2), after(20));
}

TEST(Iteration, CountsItsTrials) {
  // From 2, Newton's step on √(1 + x²) goes to -8, which is worse.
  const Problem problem = make_problem({2}, {}, [](const Numbers& x) { return pow(1 + square(x[0]), 0.5); });
  std::vector<Iteration> seen;
  const auto keep = [&](const Iteration& now) {
    seen.push_back(now);
    return true;
  };
  ASSERT_TRUE(solve(problem, {.on_iteration = keep}).solved());
  EXPECT_EQ(seen[0].trials, 0);
  EXPECT_GT(seen[1].trials, 1);
  EXPECT_LT(seen[1].step_length, 1);
}

TEST(Iteration, TheMultipliersHaveTheirOwnStepLength) {
  // At x = 1 with next to no barrier, the step on (x - 10)² / 2 has dx > 0 and dz = -z·(1 + dx). So x can take all of
  // it, and z cannot.
  const Problem problem = make_problem({1}, {{0, inf}}, [](const Numbers& x) { return 0.5 * square(x[0] - 10); });
  Iteration first;
  const auto keep = [&](const Iteration& now) {
    first = now;
    return now.number == 0;
  };
  (void)solve(problem, {.barrier = Barrier::monotone, .initial_barrier = 1e-8, .scaling = false, .on_iteration = keep});
  EXPECT_GT(first.dual_step_length, 0);
  EXPECT_LT(first.dual_step_length, std::min(first.step_length, 1.0));
}

}  // namespace
}  // namespace eipa::test
