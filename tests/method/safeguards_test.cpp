// A problem for each row of docs/method.md's table of safeguards, on which the method fails without that row, or takes
// far more than the budget. The rows of later attempts are in rescue/restarts_test.cpp, that of many bounds in
// primal_dual_test.cpp, and those of sharp points and the runaway in ../solver/reported_test.cpp.
//
// Each optimum can be read off: a sum of squares that can vanish, or variables that the objective drives to their
// bounds.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "method/primal_dual_system.hpp"
#include "support/formula.hpp"
#include "support/random_system.hpp"

namespace eipa::test {
namespace {

using X = const Numbers&;

Result solve_once(const Problem& problem, Index budget) {
  return solve(problem, {.iteration_limit = budget, .attempt_limit = 1});
}

void expect_optimum(double optimum, Index budget, const Problem& problem) {
  const Result result = solve_once(problem, budget);
  ASSERT_TRUE(result.solved()) << result.message;
  EXPECT_NEAR(result.objective, optimum, 1e-6 * (1 + std::abs(optimum)));
}

Formula squared_distance_to(std::vector<double> target) {
  return [target = std::move(target)](X x) {
    Number sum = 0;
    for (std::size_t i = 0; i < target.size(); ++i) sum = sum + square(x[i] - target[i]);
    return sum;
  };
}

// ---- start

TEST(Safeguard, AGentleStartDoesNotLetFarBoundsOutweighTheObjective) {
  expect_optimum(
      0, 30,
      make_problem({1000, 3, 100, -3}, {{-inf, 1}, {-inf, 1001}, {-2, inf}, {}}, squared_distance_to({0, 1, 0, 2}),
                   {{[](X x) { return 100 * square(x[1]) + 10 * x[1] * x[3]; }, {-inf, 121}},
                    {[](X x) { return -2 * x[1] * x[3]; }, {-4, -4}}}));
}

TEST(Safeguard, MehrotrasStartCrossesBoundsThatCutTheFirstStep) {
  expect_optimum(
      -5, 12,
      make_problem({-100, 5, -10, 5}, {{0, 1}, {0, inf}, {0, 2}, {}}, [](X x) { return -square(x[0]) - square(x[2]); },
                   {{[](X x) { return 3 * x[0] + 2 * x[1]; }, {7, 7}},
                    {[](X x) { return x[0] - 2 * x[3]; }, {-1, inf}},
                    {[](X x) { return 98 * x[0]; }, {98, inf}}}));
  expect_optimum(0, 25,
                 make_problem({3, 1000, 0}, {{0, 2}, {-1, 2}, {-1001, inf}}, squared_distance_to({1, -1, -1}),
                              {{[](X x) { return 100 * x[2]; }, {-100, -100}},
                               {[](X x) { return 103 * x[2] + 10 * x[1]; }, {-113, -113}},
                               {[](X x) { return 10 * x[2] + 98 * x[0]; }, {-inf, 89}}}));
}

TEST(Safeguard, NoMultipliersAreFittedToLinearConstraints) {
  const Problem problem = make_problem({1, 2}, {}, [](X x) { return square(x[0]) + 2 * square(x[1]); },
                                       {{[](X x) { return x[0] + x[1]; }, {6, 6}}});
  EXPECT_EQ(solve_once(problem, 0).qr_factorizations, 0);
  expect_optimum(24, 1, problem);
}

// ---- measure, terminate and review

TEST(Safeguard, ACleanFinishSparesTheLastIterations) {
  expect_optimum(0, 13,
                 make_problem({1, 10, 100}, {}, {},
                              {{[](X x) { return x[1] * x[0] + square(x[0]) + square(x[2]); }, {-inf, 14}},
                               {[](X x) { return x[1] - square(x[0]); }, {-4, -4}}}));
  expect_optimum(0, 3,
                 make_problem({2, 0.1, 10, -3}, {{}, {}, {-2, 3}, {}}, {},
                              {{[](X x) { return x[0] + x[1] + square(x[2]); }, {2, 2}}}));
}

// The function's last digits are noise, so no point meets the strict tolerance.
TEST(Safeguard, TheAcceptablePointIsKeptWhenProgressEnds) {
  Problem problem = make_problem({3}, {}, [](X x) { return 1 + square(x[0] - 1); });
  problem.gradient = [](In x, Out g) { g[0] = 2 * (x[0] - 1) + (x[0] < 1 ? -3e-7 : 3e-7); };
  const Result result = solve(problem, {.iteration_limit = 100, .stationarity_tolerance = 1e-9, .attempt_limit = 1});
  EXPECT_EQ(result.status, Status::acceptable) << result.message;
  EXPECT_NEAR(result.x[0], 1, 1e-6);
}

// The start lies in a valley whose slope is tiny beside that of its walls. The optimum is far off all the same.
TEST(Safeguard, ASmallSlopeThatStillPromisesAGainIsFollowed) {
  const Formula valley = [](X x) { return square(x[0] - x[1]) + 1e-13 * square(x[0] + x[1] - 2000); };
  const Result result = solve_once(make_problem({1, 1}, {}, valley), 10);
  ASSERT_EQ(result.status, Status::solved) << result.message;
  EXPECT_NEAR(result.x[0], 1000, 1);
}

TEST(Safeguard, WithoutAnObjectiveTheMultipliersVanish) {
  const Result result =
      solve_once(make_problem({3, 1}, {{0, inf}, {0, inf}}, {}, {{[](X x) { return x[0] * x[1]; }, {2, 2}}}), 20);
  ASSERT_EQ(result.status, Status::solved) << result.message;
  EXPECT_EQ(result.y[0], 0);
  EXPECT_LT(result.stationarity, 1e-50);
}

TEST(Safeguard, NegativeCurvatureLeadsFromAMaximum) {
  expect_optimum(0, 20, make_problem({0}, {}, [](X x) { return square(square(x[0]) - 4); }));
}

TEST(Safeguard, KinksAreHeldWhileTheRestConverges) {
  const Formula objective = [](X x) {
    return (x[0].value < 0 ? -x[0] : x[0]) + square(x[1] - 3) + 0.1 * square(x[0]) + 1;
  };
  const Result result = solve_once(make_problem({0.3, -50}, {}, objective), 100);
  EXPECT_THAT(result.message, ::testing::HasSubstr("kink"));
  EXPECT_NEAR(result.objective, 1, 1e-6);
}

TEST(Safeguard, RenewedUnitsFollowAnObjectiveThatSteepens) {
  expect_optimum(0, 20,
                 make_problem({1}, {}, [](X x) { return log(1 + square(2 * x[0] - 100 * pow(x[0], 3) + 2694)); }));
}

TEST(Safeguard, AJamGoesToTheRestoration) {
  expect_optimum(0, 120,
                 make_problem({1000, 10, 10, 0}, {}, {},
                              {{[](X x) { return x[2] + 3 * square(x[2]) + x[3] * x[0]; }, {36, 36}},
                               {[](X x) { return -square(x[2]); }, {-9, -9}},
                               {[](X x) { return 3 * x[0] - 2 * x[0] * x[1] - x[3] * x[1]; }, {-1, -1}},
                               {[](X x) { return 3 * pow(x[1], 3) - 2 * x[3] * x[2]; }, {-15, -15}}}));
}

// ---- barrier

TEST(Safeguard, ACeilingKeepsTheBarrierFromInflatingTheMultipliers) {
  expect_optimum(
      -5, 15,
      make_problem({1, 0.1, 10}, {{0, 1}, {0, 1000}, {0, 2}}, [](X x) { return -square(x[0]) - square(x[2]); },
                   {{[](X x) { return x[0] + x[2] + x[1] * x[0]; }, {6, 6}}}));
}

TEST(Safeguard, TheBarrierStaysUpWhileStepsAreShifted) {
  expect_optimum(0, 16, make_problem({1000}, {{-1000, inf}}, [](X x) {
                   return log(1 + square(square(x[0]) + 2 * pow(x[0], 3)));
                 }));
}

TEST(Safeguard, TheBarrierFallsAtOnceWhereNoBoundIsInTheWay) {
  expect_optimum(0, 7,
                 make_problem({9, 2}, {{0, inf}, {0, inf}}, squared_distance_to({2, 1}),
                              {{[](X x) { return x[0] * x[1]; }, {2, 2}}}));
}

// ---- direction

TEST(Safeguard, TheScalesAllowForTheExpectedShift) {
  expect_optimum(0, 25, make_problem({3, 100}, {{0, 10}, {}}, [](X x) {
                   return log(1 + square(10 * x[1] * x[0] + 3 * x[1] - x[0] - 67));
                 }));
}

TEST(Safeguard, AMarginMakesRoomWhereTheBoundsHaveNoInterior) {
  expect_optimum(
      1, 30,
      make_problem({0.1}, {{1, inf}}, [](X x) { return x[0]; }, {{[](X x) { return 100 * x[0]; }, {-inf, 100}}}));
}

TEST(Safeguard, ACorrectorThatShortensTheStepIsDropped) {
  expect_optimum(3, 15,
                 make_problem({0, 10, 5}, {{1, inf}, {0, 4}, {2, inf}}, [](X x) { return x[0] + x[1] + x[2]; },
                              {{[](X x) { return 3 * x[2] + square(x[1]); }, {-inf, 6}}}));
}

TEST(Safeguard, AWildStepGetsAShift) {
  expect_optimum(
      0, 13,
      make_problem({0, 0}, {{0, 4}, {}}, {}, {{[](X x) { return 3 * square(x[1]) - 100 * x[1] * x[0]; }, {-97, -97}}}));
}

TEST(Safeguard, TheShiftStartsFromTheMeasuredCurvature) {
  expect_optimum(0, 25, make_problem({10, 2}, {{-1, 10}, {}}, [](X x) { return log(1 + square(x[1] - x[0] * x[1])); }));
}

// Twelve charges on a sphere settle on an icosahedron's corners. A shifted step would take at least two factorisations.
TEST(Safeguard, TheLastFactorForeseesTheShift) {
  constexpr int charges = 12;
  const auto distance_squared = [](X x, int i, int j) {
    return square(x[i] - x[j]) + square(x[i + 1] - x[j + 1]) + square(x[i + 2] - x[j + 2]);
  };
  std::vector<double> start;
  std::vector<Row> rows;
  for (int i = 0; i < 3 * charges; i += 3) {
    start.insert(start.end(), {std::cos(0.1 * i), std::sin(0.1 * i), 0.01 * std::sin(i * i)});
    rows.push_back({[i](X x) { return square(x[i]) + square(x[i + 1]) + square(x[i + 2]); }, {1, 1}});
  }
  const Formula energy = [&](X x) {
    Number sum = 0;
    for (int i = 0; i < 3 * charges; i += 3) {
      for (int j = 0; j < i; j += 3) sum = sum + pow(distance_squared(x, i, j), -0.5);
    }
    return sum;
  };
  Index shifted = 0;
  const auto count = [&](const Iteration& iteration) {
    shifted += iteration.shift > 0 ? 1 : 0;
    return true;
  };
  const Result result = solve(make_problem(start, {}, energy, rows), {.step = Step::extended, .on_iteration = count});
  ASSERT_TRUE(result.solved()) << result.message;
  const double cosine = 1 / std::sqrt(5.0);
  EXPECT_NEAR(result.objective, 30 / std::sqrt(2 - 2 * cosine) + 30 / std::sqrt(2 + 2 * cosine) + 3, 1e-6);
  EXPECT_LT(result.cholmod_factorizations, result.iterations + shifted);
}

TEST(Safeguard, AShiftThatKeepsSufficingFallsFaster) {
  expect_optimum(0, 17, make_problem({1000, 3, 5}, {}, [](X x) { return square(x[2] * x[0]); }));
}

/// A Newton system without constraints, whose Hessian has 2.1 on its diagonal and -1 beside it, on the sparse path.
class Chain : public ::testing::Test {
 protected:
  static constexpr int n = 60;

  ScaledNewton& newton() {
    hessian = 2.1 * Matrix::Identity(n, n);
    hessian.diagonal(1).setConstant(-1);
    hessian.diagonal(-1).setConstant(-1);
    compress(hessian, true, hessian_pattern_, point.hessian.values);
    return newton_.emplace(jacobian_pattern_, hessian_pattern_, Step::sparse_qr, context);
  }

  Matrix hessian;
  Iterate point;
  Context context;

 private:
  Pattern jacobian_pattern_{.rows = n, .columns = 0, .start = {0}, .row = {}};
  Pattern hessian_pattern_;
  std::optional<ScaledNewton> newton_;
};

TEST_F(Chain, TheBoundMultipliersTakeUpWhatARoughSolveLeaves) {
  const BoundSet bounds(Vector::Zero(n), Vector::Constant(n, inf));
  point.z.setOnes(n);
  point.distance = Vector::NullaryExpr(n, [](Eigen::Index i) { return i % 3 == 0 ? 1e-8 : 1e3; });
  point.lagrangian_gradient = Vector::LinSpaced(n, -1, 2);
  PrimalDualSystem system(newton(), bounds, n, context.interruption);
  ASSERT_TRUE(system.linearize(point));
  Direction step;
  ASSERT_TRUE(system.solve({.h = Vector(), .target = Vector::Zero(n), .tolerance = 0.5}, step));

  const Vector residual = hessian * step.x + point.lagrangian_gradient - point.z - step.z;
  ASSERT_GT(max_norm(residual), 1e-2) << "the solve is rough";
  for (int i = 0; i < n; i += 3) EXPECT_LT(std::abs(residual[i]), 1e-5) << i;
}

TEST_F(Chain, AMatrixThatOverflowsLeavesNoFactorsToRelyOn) {
  const BoundSet bounds;
  PrimalDualSystem system(newton(), bounds, n, context.interruption);
  ASSERT_TRUE(system.linearize(point));
  point.hessian.values[0] = inf;
  EXPECT_FALSE(system.linearize(point));
  EXPECT_FALSE(system.is_linearized());
}

TEST_F(Chain, ARoughSolveStillResolvesTheBarrier) {
  constexpr double mu = 1e-10;
  const BoundSet bounds(Vector::Zero(n), Vector::Constant(n, inf));
  point.distance.setOnes(n);
  point.z.setConstant(n, mu);
  point.lagrangian_gradient = Vector::LinSpaced(n, -1, 2);
  PrimalDualSystem system(newton(), bounds, n, context.interruption);
  ASSERT_TRUE(system.linearize(point));
  Direction step;
  ASSERT_TRUE(system.solve({.h = Vector(), .target = point.z, .mu = mu, .tolerance = 0.5}, step));
  EXPECT_LT(max_norm(hessian * step.x + point.lagrangian_gradient), std::sqrt(mu));
}

// ---- search

// Each variable runs into its bound a little after the last.
TEST(Safeguard, AStepGoesOnPastTheFewBoundsInItsWay) {
  constexpr int n = 60;
  std::vector<double> start(n);
  for (int i = 0; i < n; ++i) start[i] = std::pow(0.9, i + 1);
  const Formula dome = [](X x) {
    Number sum = 0;
    for (const Number& each : x) sum = sum - square(each);
    return sum;
  };
  expect_optimum(-n, 30, make_problem(start, std::vector<Bounds>(n, {-1, 1}), dome));
}

TEST(Safeguard, AnInequalitysMultiplierIsAtLeastThatOfItsSlacksBound) {
  expect_optimum(0, 35,
                 make_problem({2, 0}, {{-2, 3}, {-1, inf}}, squared_distance_to({0, -1}),
                              {{[](X x) { return 100 * x[0] * x[1] + 3 * x[1]; }, {-inf, -2}}}));
  expect_optimum(0, 20,
                 make_problem({1, -100}, {{-1, 4}, {-1000, 1}}, squared_distance_to({1, 0}),
                              {{[](X x) { return 2 * x[0] * x[1] + x[0] * x[0]; }, {0, inf}}}));
}

TEST(Safeguard, MultipliersDoNotRunAwayWithTheShift) {
  expect_optimum(
      0, 25,
      make_problem({100, 5, 0.1}, {}, [](X x) { return square(x[0] - 3) + square(x[1] - 2) + square(x[2] - 1); },
                   {{[](X x) { return 3 * x[1] * x[2] - 2 * square(x[1]); }, {-2, -2}},
                    {[](X x) { return 8 * x[2] * x[0] - 2 * square(x[1]) * x[0]; }}}));
}

TEST(Safeguard, AStepOnAFlatteningFunctionIsDoubled) {
  expect_optimum(0, 25, make_problem({5}, {}, [](X x) { return square(3 * pow(x[0], 3)); }));
}

TEST(Safeguard, AStepThatMattersBesideABoundIsNotTiny) {
  expect_optimum(-std::exp(300), 40, make_problem({1}, {{0, 300}}, [](X x) { return -exp(x[0]); }));
}

TEST(Safeguard, SlacksFollowTheirRows) {
  expect_optimum(0, 17,
                 make_problem({-1000, 1000}, {{0, inf}, {1, inf}}, [](X x) { return square(x[0] - 1); },
                              {{[](X x) { return 100 * pow(x[0], 3) - 10 * square(x[1]); }, {-inf, 91}}}));
  expect_optimum(
      0, 20,
      make_problem({-10, 3, 1}, {{-1001, inf}, {-3, 999}, {}}, squared_distance_to({-1, -1, 3}),
                   {{[](X x) { return x[2] * square(x[0]); }, {3, 3}}, {[](X x) { return x[0] * x[2]; }, {-4, inf}}}));
}

TEST(Safeguard, WithoutAnObjectiveOnlyTheViolationIsJudged) {
  expect_optimum(0, 8,
                 make_problem({-0.1, 2}, {{-1000, 4}, {}}, {},
                              {{[](X x) { return x[1] * x[0] - 2 * square(x[1]) + 2 * square(x[0]); }, {-4, -4}}}));
  expect_optimum(0, 16,
                 make_problem({2, 3, 10}, {{-1, inf}, {-999, 1001}, {-inf, 0}}, {},
                              {{[](X x) { return x[0] * x[1]; }, {-1, inf}},
                               {[](X x) { return 2 * x[1] + x[0]; }, {2, 2}},
                               {[](X x) { return 10 * square(x[1]) * x[2]; }, {-10, -10}}}));
}

TEST(Safeguard, TheWatchdogEndsARunOfShortSteps) {
  expect_optimum(0, 40,
                 make_problem({-10, 100, 10}, {{}, {-1, 4}, {-2, inf}},
                              [](X x) { return square(x[0] - 2) + square(x[1]) + square(x[2] + 1); },
                              {{[](X x) { return 10 * x[0] * x[2] + 2 * x[1] * x[0]; }, {-20, -20}},
                               {[](X x) { return 10 * x[0] - 2 * x[0] * x[2] - 2 * square(x[0]); }, {16, 16}},
                               {[](X x) { return 3 * x[2] * x[0] + 10 * x[1] * square(x[2]); }, {-6, -6}}}));
}

// ---- retry and change_solver

TEST(Safeguard, AFailedSearchIsRetriedWithTheBarrierHeld) {
  expect_optimum(0, 30,
                 make_problem({-3, -100}, {{1, inf}, {0, inf}}, squared_distance_to({3, 0}),
                              {{[](X x) { return 10 * square(x[0]) * x[1] + 2 * x[0] * x[1]; }}}));
}

// Variables that are each in a fifth of the rows make `auto` choose `extended`. The objective has a value only at the
// start, so every search fails.
TEST(Safeguard, AFailedStepOfExtendedIsTriedOnTheQrPath) {
  constexpr Index rows = 300;
  Problem problem{.start = std::vector<double>(rows + 30, 1), .constraint_bounds = std::vector<Bounds>(rows, {7, 7})};
  for (Index i = 0; i < rows; ++i) {
    problem.jacobian.pattern.push_back({i, i});
    for (Index k = 0; k < 6; ++k) problem.jacobian.pattern.push_back({i, rows + (7 * i + 5 * k + i / 30) % 30});
  }
  for (Index j = 0; j < rows + 30; ++j) problem.hessian.pattern.push_back({j, j});
  problem.objective = [](In x) { return std::ranges::count(x, 1.0) == std::ssize(x) ? 0.5 * std::ssize(x) : NAN; };
  problem.gradient = [](In x, Out g) { std::ranges::copy(x, g.begin()); };
  problem.constraints = [pattern = problem.jacobian.pattern](In x, Out c) {
    std::ranges::fill(c, 0);
    for (const auto [row, column] : pattern) c[row] += x[column];
  };
  problem.jacobian.values = [](In, Out values) { std::ranges::fill(values, 1); };
  problem.hessian.values = [](In, double weight, In, Out values) { std::ranges::fill(values, weight); };

  std::string log;
  const Result result = solve(problem, {.log = [&](std::string_view line) { log += line; }, .attempt_limit = 1});
  EXPECT_THAT(log, ::testing::ContainsRegex("step extended.*step sparse_qr: the extended system's step failed"));
  EXPECT_EQ(result.status, Status::no_progress);
}

// ---- restore

TEST(Safeguard, EachQuickReturnToTheRestorationAsksMore) {
  expect_optimum(0, 60,
                 make_problem({-100, 0, 5, 3}, {{0, inf}, {-1000, inf}, {0, inf}, {0, inf}},
                              [](X x) { return square(x[0]) + square(x[3]); },
                              {{[](X x) { return 3 * square(x[0]) + x[2]; }},
                               {[](X x) { return square(x[1]) + 100 * x[3]; }, {9, 9}},
                               {[](X x) { return 3 * x[2] - pow(x[0], 3); }}}));
  expect_optimum(0, 25,
                 make_problem({0.1, -100}, {{0, 1001}, {-inf, 3}}, squared_distance_to({1, 2}),
                              {{[](X x) { return x[0] + 10 * x[1] + 2 * x[1] * x[0]; }, {25, 25}},
                               {[](X x) { return -2 * square(x[0]) * x[1]; }, {-4, -4}},
                               {[](X x) { return 3 * x[1] * x[0] + 2 * x[1]; }, {9, inf}}}));
}

TEST(Safeguard, ExtendedRestoresFirstWhereRowsAreInSurplus) {
  const Problem problem = make_problem({0.1}, {}, {},
                                       {{[](X x) { return square(x[0]); }, {8, inf}},
                                        {[](X x) { return x[0] + 100 * square(x[0]); }, {903, 903}},
                                        {[](X x) { return 10 * square(x[0]) + 3 * x[0]; }, {99, 99}}});
  const Result result = solve(problem, {.iteration_limit = 20, .step = Step::extended, .attempt_limit = 1});
  ASSERT_TRUE(result.solved()) << result.message;
  EXPECT_NEAR(result.x[0], 3, 1e-6);
}

TEST(Safeguard, TheRestorationsBarrierFallsWithTheViolation) {
  expect_optimum(
      0, 20,
      make_problem({100, 0.1}, {{1, 1001}, {2, inf}}, squared_distance_to({1, 2}),
                   {{[](X x) { return 3 * x[0] * x[1]; }, {6, 6}},
                    {[](X x) { return 2 * pow(x[0], 3) - 2 * x[0] * x[1] + 100 * square(x[1]); }, {398, 398}}}));
}

TEST(Safeguard, TheRestorationsDampingFollowsItsSteps) {
  expect_optimum(0, 60,
                 make_problem({-3, 5, 100}, {{0, 5}, {1, 6}, {2, inf}},
                              [](X x) { return square(x[0] - 1) + square(x[1] - 2) + square(x[2] - 3); },
                              {{[](X x) { return 2 * x[1] * x[0] + 2 * x[0] * x[2] + square(x[1]); }, {14, 14}},
                               {[](X x) { return 2 * x[0] * x[1] - x[2] * x[0]; }, {1, 1}}}));
}

TEST(Safeguard, TheRestorationFollowsACurvedValley) {
  expect_optimum(0, 40,
                 make_problem({1, 0.1, 10}, {{-2, 3}, {-2, 3}, {1, inf}},
                              [](X x) { return square(x[0] + 1) + square(x[1] + 1) + square(x[2] - 2); },
                              {{[](X x) { return x[1] * x[0] + square(x[2]) - 2 * square(x[1]); }, {3, 3}},
                               {[](X x) { return 3 * x[2] * x[1] + 10 * square(x[1]) + 2 * x[2] * x[0]; }},
                               {[](X x) { return 9 * x[0] * x[1] + 10 * square(x[1]); }, {19, 19}}}));
}

TEST(Safeguard, TheRestorationTakesNewtonsStepsWhenGaussNewtonIsSlow) {
  expect_optimum(0, 40,
                 make_problem({0, 5}, {{0, 4}, {0, 1000}}, {}, {{[](X x) { return x[0] - 2 * x[1] * x[0]; }, {1, 1}}}));
}

TEST(Safeguard, ShiftedStepsOfTheRestorationPause) {
  expect_optimum(0, 40,
                 make_problem({2, -3, 2}, {{}, {}, {0, inf}},
                              [](X x) { return square(x[0] - 3) + square(x[1] - 2) + square(x[2] - 1); },
                              {{[](X x) { return 3 * x[0] * x[1] - x[0] - 2 * x[1] * x[2]; }, {11, 11}},
                               {[](X x) { return 2 * square(x[1]) * x[0] + x[1]; }, {26, 26}},
                               {[](X x) { return 10 * x[0] * x[1] * (1 + x[2]); }, {120, 120}}}));
}

TEST(Safeguard, AStationaryPointOfTheViolationIsNotYetInfeasible) {
  expect_optimum(0, 20, make_problem({0}, {}, {}, {{[](X x) { return square(x[0]); }, {9, 9}}}));
}

// Newton's step meets one row and misses the other by too much. Halfway between, both are acceptable.
TEST(Safeguard, ARestorationThatEndsNearlyFeasibleIsNoFailure) {
  const Formula row = [](X x) { return x[0]; };
  const Result result = solve_once(make_problem({3}, {}, {}, {{row, {1, 1}}, {row, {1 + 3e-6, 1 + 3e-6}}}), 100);
  EXPECT_EQ(result.status, Status::acceptable) << result.message;
  EXPECT_NEAR(result.x[0], 1 + 1.5e-6, 1e-7);
}

}  // namespace
}  // namespace eipa::test
