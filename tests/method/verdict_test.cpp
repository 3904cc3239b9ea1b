// What a result says when the evidence for it is incomplete, and what else it carries.

#include <atomic>

#include "support/formula.hpp"
#include "support/testing.hpp"

namespace eipa::test {
namespace {

using X = const Numbers&;

/// Raises the flag in the first product with the Hessian after `is_armed`, so within the next Lanczos run.
struct Trap {
  void set(Problem& problem) {
    problem.hessian.product = [this, hessian = problem.hessian](In x, double weight, In y, In v, Out product) {
      std::vector<double> values(hessian.pattern.size());
      hessian.values(x, weight, y, values);
      for (std::size_t k = 0; k < values.size(); ++k) {
        const auto [i, j] = hessian.pattern[k];
        product[i] += values[k] * v[j];
        if (i != j) product[j] += values[k] * v[i];
      }
      if (is_armed) flag = true;
    };
    problem.hessian.values = nullptr;
  }
  bool is_armed = false;
  std::atomic<bool> flag = false;
};

TEST(Verdict, ALimitDuringTheLastCurvatureCheckKeepsTheConvergedPoint) {
  Problem problem = hs71();
  Trap trap;
  trap.set(problem);
  const Result whole = solve(problem, {.step = Step::sparse_qr});
  ASSERT_EQ(whole.status, Status::solved);
  const Result cut = solve(problem, {.step = Step::sparse_qr,
                                     .on_iteration =
                                         [&](const Iteration& iteration) {
                                           trap.flag = iteration.number == whole.iterations;
                                           return true;
                                         },
                                     .stop_flag = &trap.flag});
  EXPECT_EQ(cut.status, Status::stopped);
  EXPECT_THAT(cut.message, HasSubstr("first-order"));
  EXPECT_EQ(cut.x, whole.x);
  EXPECT_EQ(cut.curvature, std::nullopt);
}

// The origin is a stationary point of the violation of both rows, and no minimum: (1, 1) is feasible.
TEST(Verdict, ACurvatureCheckThatIsCutShortProvesNoInfeasibility) {
  const Row row{[](X x) { return x[0] * x[1]; }, {1, 1}};
  Problem problem = make_problem({0, 0}, {}, {}, {row, row, row});
  Trap trap;
  trap.set(problem);
  const auto arm = [&](const Iteration&) { return trap.is_armed = true; };
  EXPECT_EQ(solve(problem, {.step = Step::sparse_qr, .on_iteration = arm, .stop_flag = &trap.flag}).status,
            Status::stopped);
  EXPECT_EQ(solve(problem, {.step = Step::sparse_qr}).status, Status::solved);
}

// Near 1e16 the square's rounding swallows the slope of -x. The run may take any number of iterations to give up.
TEST(Verdict, ASlopeThatRoundingHidesIsNoSolution) {
  const Formula valley = [](X x) { return square(x[0]) - 2 * x[0] * x[1] + square(x[1]) - x[0]; };
  EXPECT_THAT(solve(make_problem({0, 0}, {{0, 1e18}, {0, 1e18}}, valley)).status,
              ::testing::AnyOf(Status::no_progress, Status::iteration_limit));
}

TEST(Verdict, AMessageNamesTheToleranceThatASmallErrorMisses) {
  const Result result = solve(hs71(), {.stationarity_tolerance = 1e-30, .attempt_limit = 1});
  EXPECT_THAT(result.message, HasSubstr("stationarity_tolerance"));
}

TEST(Verdict, ComplementarityIsTheLargestProduct) {
  const Problem problem =
      make_problem({0.5, 0.5}, {{-4, inf}, {}}, [](X x) { return square(x[0] - 2.5) + square(x[1] - 2.5); },
                   {{[](X x) { return x[0] + x[1]; }, {-inf, 2}}});
  const Result early = solve(problem, {.iteration_limit = 2});
  EXPECT_NEAR(early.complementarity, std::max(early.zl[0] * (early.x[0] + 4), early.y[0] * (2 - early.constraints[0])),
              1e-12);
  EXPECT_GT(early.complementarity, 1e-8);
  EXPECT_LE(solve(problem, {.complementarity_tolerance = 1e-12}).complementarity, 1e-12);
}

// Doubles near 2e12 are 2.4e-4 apart, so no x brings this row nearer to 0 than about 1e-4.
TEST(Verdict, TheAcceptableToleranceOfTheViolationIsHonoured) {
  const Problem problem = make_problem({1e6}, {}, {}, {{[](X x) { return square(x[0]) - 2e12 - 1e-4; }}});
  EXPECT_EQ(solve(problem, {.violation_tolerance = 1e-6}).status, Status::no_progress);
  EXPECT_EQ(solve(problem, {.violation_tolerance = 1e-6, .acceptable_violation_tolerance = 1e-2}).status,
            Status::acceptable);
}

// Doubles near 1.6e12 are 2.4e-4 apart, which is over the default violation_tolerance.
TEST(Verdict, AViolationThatIsOnlyRoundingIsAcceptable) {
  const Problem problem = make_problem({1.6e12, 0}, {}, {}, {{[](X x) { return x[0] - 1.6e12 - 1.2e-4; }}});
  EXPECT_EQ(solve(problem).status, Status::acceptable);
  EXPECT_FALSE(solve(problem, {.acceptable_violation_tolerance = 1e-4}).solved());
}

// The least |x - 1| + |y| is at a kink, where no certificate holds.
TEST(Verdict, WithoutASuccessNoFeasibleIterateIsBetterThanTheAnswer) {
  const auto absolute = [](Number x) { return x.value < 0 ? -x : x; };
  const Problem problem =
      make_problem({3, 2}, {}, [=](X x) { return absolute(x[0] - 1) + absolute(x[1]) + square(x[0] + x[1]) * 0.1; });
  double best = inf;
  const Result result = solve(problem, {.on_iteration = [&](const Iteration& now) {
                                best = std::min(best, now.objective);
                                return true;
                              }});
  ASSERT_FALSE(result.solved());
  EXPECT_EQ(result.objective, best);
}

TEST(Verdict, ConstraintsWithoutBoundsAreReportedAsIgnored) {
  Problem problem = make_problem({3}, {}, [](X x) { return square(x[0]); });
  EXPECT_THAT(solve(problem).message, Not(HasSubstr("constraint_bounds")));
  problem.constraints = [](In x, Out c) { c[0] = x[0]; };
  std::vector<std::string> log;
  const Result result = solve(problem, {.log = [&](std::string_view line) { log.emplace_back(line); }});
  EXPECT_EQ(result.status, Status::solved);
  EXPECT_THAT(result.message, HasSubstr("constraint_bounds"));
  EXPECT_THAT(log, Contains(HasSubstr("constraint_bounds")));
}

// The slope of √x is infinite at the fixed 0, and so is that variable's multiplier.
TEST(Verdict, AMultiplierThatIsNotFiniteDoesNotSpoilAWarmStart) {
  Solver solver({.start = {0, 5},
                 .variable_bounds = {{0, 0}, {}},
                 .objective = [](In x) { return std::sqrt(x[0]) + x[1] * x[1]; },
                 .gradient =
                     [](In x, Out g) {
                       g[0] = inf;
                       g[1] = 2 * x[1];
                     }});
  const Result first = solver.solve();
  ASSERT_EQ(first.zl[0], inf);
  solver.warm_start(first);
  EXPECT_EQ(solver.solve().status, Status::solved);
}

// Without the Jacobian's column, the gradient alone would give the fixed variable a multiplier of 2 in place of 0.
TEST(Verdict, AFixedVariableGetsNoMultiplierFromHalfItsEquation) {
  Problem problem = make_problem({1, 0}, {{1, 1}, {}}, [](X x) { return square(x[0]) + square(x[1]); },
                                 {{[](X x) { return x[0] + x[1]; }, {2, 2}}});
  problem.jacobian.values = nullptr;
  const Result result = solve(problem);
  ASSERT_EQ(result.status, Status::solved);
  EXPECT_THAT(result.zl, ElementsAre(testing::IsNan(), 0));
  EXPECT_THAT(result.zu, ElementsAre(testing::IsNan(), 0));
  EXPECT_LT(result.complementarity, 1e-6);
  problem.start_multipliers = {result.y, result.zl, result.zu};
  EXPECT_EQ(solve(problem).status, Status::solved);
}

TEST(Verdict, AMessageNamesTheVariableAtAKink) {
  const Formula objective = [](X x) { return square(x[0] - 3) + (x[1].value < 0 ? -x[1] : x[1]) + 0.1 * square(x[1]); };
  EXPECT_THAT(solve(make_problem({-50, 0.3}, {}, objective)).message, HasSubstr("variable 1"));
}

TEST(Verdict, WithoutAnObjectiveTheMultipliersVanish) {
  const Result result =
      solve(make_problem({3, 1}, {{0, inf}, {0, inf}}, {}, {{[](X x) { return x[0] * x[1]; }, {2, 2}}}));
  ASSERT_EQ(result.status, Status::solved) << result.message;
  EXPECT_EQ(result.y[0], 0);
  EXPECT_LT(result.stationarity, 1e-50);
}

// Nothing but the barrier acts on x1 in the first problem, on the row's slack in the second, or on x0 + x1 in the
// third.
TEST(Verdict, TheBarrierDrivesNoIdleVariableToInfinity) {
  const Formula distance = [](X x) { return square(x[0] - 1); };
  for (const Problem& problem :
       {make_problem({3, 1}, {{1, inf}, {0, inf}}, distance),
        make_problem({100, 0}, {{1, inf}, {}}, distance, {{[](X x) { return 100 * x[1]; }, {-inf, 1}}}),
        make_problem({1, 1, 1}, {{0, inf}, {0, inf}, {0, inf}}, [](X x) { return pow(x[2] - 2, 4); },
                     {{[](X x) { return x[0] - x[1] + x[2]; }, {0.3, 0.3}}})}) {
    double farthest = 0;
    const Result result = solve(problem, {.on_iteration = [&](const Iteration& iteration) {
                                  farthest = std::max(farthest, std::abs(iteration.x[1]));
                                  return true;
                                }});
    EXPECT_TRUE(result.solved()) << result.message;
    EXPECT_LT(result.objective, 1e-8);
    EXPECT_LT(farthest, 1e10);
  }
}

}  // namespace
}  // namespace eipa::test
