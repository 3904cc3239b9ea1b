// Kinds of model that solvers are reported to get wrong, with answers that are derived in the comments.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "support/formula.hpp"

namespace eipa::test {
namespace {

using ::testing::AnyOf;
using ::testing::HasSubstr;
using X = const Numbers&;

constexpr Bounds from_zero{0, inf};

Number abs(Number x) { return x.value < 0 ? -x : x; }

Result expect_optimum(const Problem& problem, double objective, double share = 1e-6) {
  Result result = solve(problem);
  EXPECT_TRUE(result.solved()) << result.message;
  EXPECT_NEAR(result.objective, objective, share * std::abs(objective));
  return result;
}

Problem maximized(Problem problem) {
  problem.sense = Sense::maximize;
  return problem;
}

// In u = x / 1e7 and v = y / 1e-9 it is the nearest point to (2, 2) with u + v <= 2.
TEST(Reported, MixedUnits) {
  const Result result =
      expect_optimum(make_problem({0, 0}, {{-1e8, 1e8}, {-1e-8, 1e-8}},
                                  [](X x) { return square(1e-7 * x[0] - 2) + square(1e9 * x[1] - 2); },
                                  {{[](X x) { return 1e-7 * x[0] + 1e9 * x[1]; }, {-inf, 2}}}),
                     2);
  EXPECT_NEAR(result.x[1], 1e-9, 1e-15);
}

// The vertex is (3, 1) times the size.
TEST(Reported, LargeSidesCostNoMoreIterations) {
  const auto iterations_for = [](double size) {
    return expect_optimum(make_problem({0, 0}, {from_zero, from_zero}, [](X x) { return 2 * x[0] + 3 * x[1]; },
                                       {{[](X x) { return x[0] + x[1]; }, {4 * size, inf}},
                                        {[](X x) { return x[0] + 3 * x[1]; }, {6 * size, inf}}}),
                          9 * size)
        .iterations;
  };
  EXPECT_LE(iterations_for(1e9), iterations_for(1) + 3);
}

TEST(Reported, AFinerMeshCostsFewMoreIterations) {
  const Result coarse = solve(control_problem(20));
  const Result fine = solve(control_problem(1000));
  ASSERT_TRUE(coarse.solved() && fine.solved());
  EXPECT_LE(fine.iterations, coarse.iterations + 6);
}

Problem quartic_beside_an_idle_sum() {
  return make_problem({1, 1, 1}, {from_zero, from_zero, from_zero}, [](X x) { return pow(x[2] - 2, 4); },
                      {{[](X x) { return x[0] - x[1] + x[2]; }, {0.3, 0.3}}});
}

// Nothing but the barrier acts on x1 in the first problem, on the row's slack in the second, or on x0 + x1 in the
// third.
TEST(Reported, TheBarrierDrivesNoIdleVariableToInfinity) {
  const Formula distance = [](X x) { return square(x[0] - 1); };
  for (const Problem& problem :
       {make_problem({3, 1}, {{1, inf}, from_zero}, distance),
        make_problem({100, 0}, {{1, inf}, {}}, distance, {{[](X x) { return 100 * x[1]; }, {-inf, 1}}}),
        quartic_beside_an_idle_sum()}) {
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

// From about a third of these starts, the row's rounding ends up blocking every step but the tiny ones of a retry.
TEST(Reported, TinyStepsEndAnAttemptEvenBetweenFailedSearches) {
  Problem problem = quartic_beside_an_idle_sum();
  for (int start = 0; start < 30; ++start) {
    problem.start[0] *= 1 + 1e-15;
    const Result result = solve(problem, {.attempt_limit = 1});
    EXPECT_LT(result.iterations, 500) << start;
    EXPECT_LT(result.objective, 1e-8) << start;
  }
}

TEST(Reported, ALoneBoundDoesNotHoldBackAFarOptimum) {
  const Result result = solve(make_problem({1}, {from_zero}, [](X x) { return 1e-12 * x[0] - log(x[0]); }));
  ASSERT_EQ(result.status, Status::solved) << result.message;
  EXPECT_NEAR(result.x[0], 1e12, 1e8);
}

// Equal marginal utilities split the budget evenly, for a utility of -2 / (5e5)².
TEST(Reported, ATinyUtilityFarFromTheStart) {
  expect_optimum(
      maximized(make_problem({1, 1}, {from_zero, from_zero}, [](X x) { return -pow(x[0], -2) - pow(x[1], -2); },
                             {{[](X x) { return x[0] + x[1]; }, {1e6, 1e6}}})),
      -8e-12);
}

TEST(Reported, ATinyObjectiveOrAHugeConstant) {
  EXPECT_NEAR(expect_optimum(make_problem({0}, {}, [](X x) { return 1e-14 * square(x[0] - 300) + 1e-11; }), 1e-11).x[0],
              300, 1e-3);
  EXPECT_NEAR(expect_optimum(make_problem({1}, {}, [](X x) { return 1e9 + exp(x[0]) - 5 * x[0]; }), 1e9).x[0],
              std::log(5), 1e-3);
}

TEST(Reported, TinyRowsAreNoLocalMinimumOfTheViolation) {
  const Formula x0 = [](X x) { return x[0]; };
  const Row first{[](X x) { return 3e-11 * x[0]; }, {6, 6}};
  const Row second{[](X x) { return 5e-11 * x[0]; }, {10, 10}};
  for (const double start : {0.0, 1.0}) {
    expect_optimum(make_problem({start}, {}, x0, {first, second}), 2e11);
    expect_optimum(make_problem({start}, {}, x0, {{first.value, {6, inf}}}), 2e11);
    EXPECT_NE(solve(make_problem({start}, {}, x0, {first, second}), {.scaling = false}).status, Status::infeasible);
  }
}

// The best return on a circle of radius r is |(3, 4)| r.
TEST(Reported, ATinyCapIsNotWidened) {
  const Result result =
      expect_optimum(maximized(make_problem({0.1, 0.1}, {{-1, 1}, {-1, 1}}, [](X x) { return 3 * x[0] + 4 * x[1]; },
                                            {{[](X x) { return square(x[0]) + square(x[1]); }, {-inf, 1e-12}}})),
                     5e-6, 1e-5);
  EXPECT_LE(result.constraints[0], 1.00001e-12);
}

TEST(Reported, AHugeObjectiveInABoxIsNotUnbounded) {
  expect_optimum(maximized(make_problem({1}, {{0, 60}}, [](X x) { return exp(x[0]); })), std::exp(60));
  expect_optimum(maximized(make_problem({1}, {{0, 300}}, [](X x) { return exp(x[0]); })), std::exp(300));
  EXPECT_EQ(solve(maximized(make_problem({1}, {from_zero}, [](X x) { return exp(x[0]); }))).status, Status::unbounded);
}

TEST(Reported, ASlowRunawayIsNotSolved) {
  const Result result = solve(maximized(make_problem({3}, {{1, inf}}, [](X x) { return 5 * log(x[0]); })));
  EXPECT_THAT(result.status, AnyOf(Status::unbounded, Status::no_progress));
  EXPECT_THAT(result.message, HasSubstr("diverge"));
  EXPECT_LE(result.iterations, 200);
}

// |(x, y) - (0.3, 0.4)|² / 2 + |(x, y)| is least at 0, since the pull there is 0.5 and so under 1.
TEST(Reported, AConesApex) {
  const Result result =
      expect_optimum(make_problem({1, 1, 2}, {{}, {}, from_zero},
                                  [](X x) { return 0.5 * (square(x[0] - 0.3) + square(x[1] - 0.4)) + x[2]; },
                                  {{[](X x) { return square(x[0]) + square(x[1]) - square(x[2]); }, {-inf, 0}}}),
                     0.125, 1e-4);
  EXPECT_LE(result.iterations, 150);
}

// Three successes in four trials: the likelihood is greatest at odds of 3.
TEST(Reported, ALogitFromFarAway) {
  expect_optimum(maximized(make_problem({-4}, {}, [](X x) { return 60 * x[0] - 4 * log(1 + exp(20 * x[0])); })),
                 3 * std::log(3) - 4 * std::log(4));
}

// No distribution has E[t²] below E[t]².
TEST(Reported, ImpossibleMoments) {
  constexpr int points = 9;
  const auto moment = [](int power) -> Formula {
    return [power](X p) {
      Number sum = 0;
      for (int k = 0; k < points; ++k) sum = sum + std::pow(k / (points - 1.0), power) * p[k];
      return sum;
    };
  };
  const Formula entropy = [](X p) {
    Number sum = 0;
    for (const Number& each : p) sum = sum + each * log(each);
    return sum;
  };
  const Result result = solve(make_problem(std::vector(points, 1.0 / points), std::vector(points, from_zero), entropy,
                                           {{moment(0), {1, 1}}, {moment(1), {0.5, 0.5}}, {moment(2), {0.24, 0.24}}}));
  EXPECT_EQ(result.status, Status::infeasible);
  EXPECT_LE(result.iterations, 100);
}

// x = 1 and x = 1.0001 at once leaves each row off by 5e-5.
TEST(Reported, AViolationUnderItsToleranceCanBeInfeasible) {
  const Formula x0 = [](X x) { return x[0]; };
  const Result result =
      solve(make_problem({3, 1}, {}, [](X x) { return square(x[1]); }, {{x0, {1, 1}}, {x0, {1.0001, 1.0001}}}));
  EXPECT_EQ(result.status, Status::infeasible);
  EXPECT_NEAR(result.violation, 5e-5, 1e-7);
}

// Each a[j] shrinks by 1 towards 0: the optimum is (0, 2, 0), with the value 0.08 + 2.5 + 0.245.
TEST(Reported, KinksDoNotHoldUpTheOtherVariables) {
  const Result result = solve(make_problem({1, -1, 2}, {}, [](X x) {
    return 0.5 * (square(x[0] - 0.4) + square(x[1] - 3) + square(x[2] + 0.7)) + abs(x[0]) + abs(x[1]) + abs(x[2]);
  }));
  EXPECT_EQ(result.status, Status::no_progress);
  EXPECT_NEAR(result.objective, 2.825, 1e-7);
  EXPECT_THAT(result.message, HasSubstr("kink"));
  EXPECT_LE(result.iterations, 100);
}

TEST(Reported, ANormAtZero) {
  const Result result = solve(make_problem({0, 0, 0}, {}, [](X x) {
    return pow(square(x[0] - 1.3) + 2 * square(x[1] + 0.7) + 3 * square(x[2] - 0.1), 0.5);
  }));
  EXPECT_NEAR(result.objective, 0, 1e-6);
  EXPECT_THAT(result.message, HasSubstr("not smooth"));
  EXPECT_LE(result.iterations, 100);
}

// T = 1000. Near 0 the row is so flat that every local test takes it for a minimum of the violation.
TEST(Reported, APlateauIsNoLocalMinimumOfTheViolation) {
  const Problem problem =
      make_problem({0}, {from_zero}, {}, {{[](X x) { return 1e-8 * square(square(x[0])); }, {1e4, 1e4}}});
  for (const HessianSource source : {HessianSource::matrix, HessianSource::quasi_newton}) {
    const Result result = solve(problem, {.hessian = source});
    ASSERT_EQ(result.status, Status::solved) << result.message;
    EXPECT_NEAR(result.x[0], 1000, 1e-5);
  }
}

// The least r² + rh with r²h >= 2e-9 has h = 2r = 2e-3.
TEST(Reported, AProductOfVariablesThatStartOnTheirBounds) {
  expect_optimum(make_problem({0, 0}, {from_zero, from_zero}, [](X x) { return x[0] * (x[0] + x[1]); },
                              {{[](X x) { return square(x[0]) * x[1]; }, {2e-9, inf}}}),
                 3e-6);
}

// Both start a million times too large or more. The row's side says how far they must go.
TEST(Reported, ATinySideIsMetWhateverTheStart) {
  const Result root = solve(make_problem({1}, {from_zero}, {}, {{[](X x) { return square(x[0]); }, {1e-18, 1e-18}}}));
  ASSERT_TRUE(root.solved()) << root.message;
  EXPECT_NEAR(root.x[0], 1e-9, 1e-15);
  const Row below_zero{[](X x) { return x[0] + x[1]; }, {-inf, -1e-10}};
  EXPECT_EQ(
      solve(make_problem({1, 1}, {from_zero, from_zero}, [](X x) { return square(x[0] - 1); }, {below_zero})).status,
      Status::infeasible);
}

// For each unit of the row, x earns 1 and y only 0.5.
TEST(Reported, ALinearVariableWithTinyCoefficients) {
  expect_optimum(make_problem({1, 1}, {from_zero, from_zero}, [](X x) { return -1e-12 * x[0] - 0.5 * x[1]; },
                              {{[](X x) { return 1e-12 * x[0] + x[1]; }, {-inf, 1}}}),
                 -1);
}

TEST(Reported, AQuasiNewtonHessianExcusesNoVariableThatHasNotMoved) {
  const Result result =
      solve(make_problem({1, 1}, {}, [](X x) { return square(1e3 * x[0] - 2) + square(1e-5 * x[1] - 3); }),
            {.hessian = HessianSource::quasi_newton});
  ASSERT_TRUE(result.solved()) << result.message;
  EXPECT_NEAR(result.objective, 0, 1e-8);
}

// A flow of 1e-3 carries a product whose start of 1e-12 is a placeholder, and a trace whose start is about right.
TEST(Reported, APlaceholderIsToldFromATrace) {
  const Result result = solve(make_problem({1e-3, 1e-12, 1e-15, 1e-9}, {from_zero, from_zero, {}, from_zero}, {},
                                           {{[](X x) { return x[0]; }, {1e-3, 1e-3}},
                                            {[](X x) { return x[0] * x[1] - x[2]; }},
                                            {[](X x) { return x[2] + 20 * x[0]; }, {0.07, 0.07}},
                                            {[](X x) { return log(x[3]); }, {-20, -20}}}));
  ASSERT_EQ(result.status, Status::solved);
  EXPECT_NEAR(result.x[1], 50, 1e-6);
  EXPECT_NEAR(result.x[3], std::exp(-20), 1e-16);
  EXPECT_LE(result.iterations, 10);
}

// An energy balance with terms of 1e7, whose start is within 1e-8 of those and yet off by 5e-5.
TEST(Reported, TheLastStepsCutTheViolationToRounding) {
  for (const double start : {300.0, 400 + 1e-9}) {
    const Result result =
        solve(make_problem({start}, {{200, 500}}, {}, {{[](X x) { return 62.5 * square(x[0]); }, {1e7, 1e7}}}));
    EXPECT_EQ(result.status, Status::solved);
    EXPECT_LE(result.violation, 1e-7);
  }
}

}  // namespace
}  // namespace eipa::test
