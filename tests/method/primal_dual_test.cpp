#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "method/workspace.hpp"
#include "support/formula.hpp"

namespace eipa::test {
namespace {

using ::testing::DoubleNear;
using ::testing::Pointwise;

auto is_near(const std::vector<double>& expected, double tolerance = 1e-6) {
  return Pointwise(DoubleNear(tolerance), expected);
}

class PrimalDual : public ::testing::TestWithParam<std::tuple<Step, Barrier>> {
 protected:
  static Result run(const Problem& problem) {
    return solve(problem, {.step = std::get<0>(GetParam()), .barrier = std::get<1>(GetParam())});
  }
};

INSTANTIATE_TEST_SUITE_P(Method, PrimalDual,
                         ::testing::Combine(::testing::Values(Step::dense_qr, Step::sparse_qr, Step::extended),
                                            ::testing::Values(Barrier::adaptive, Barrier::monotone)));

TEST_P(PrimalDual, ReachesThePublishedSolutionOfHs71) {
  const Result result = run(hs71());
  ASSERT_EQ(result.status, Status::solved) << result.message;
  EXPECT_EQ(result.step, std::get<0>(GetParam()));
  EXPECT_NEAR(result.objective, hs71_objective, 1e-6);
  EXPECT_THAT(result.x, is_near({1, 4.7429996, 3.8211500, 1.3794083}));
  EXPECT_THAT(result.y, is_near({-0.5522937, 0.1614686}));
  EXPECT_THAT(result.zl, is_near({1.0878712, 0, 0, 0}));
  EXPECT_THAT(result.constraints, is_near({25, 40}));
}

// Maximise 1e4·(log x + 2 log y) + w with 1e3·(x + y) <= 3e3 and w fixed: the optimum is (1, 2).
TEST_P(PrimalDual, GivesMultipliersInTheUsersUnitsWhenItScalesAndMaximises) {
  Problem problem = make_problem({0.5, 0.5, 0}, {{0, inf}, {0, inf}, {7, 7}},
                                 [](const Numbers& x) { return 1e4 * (log(x[0]) + 2 * log(x[1])) + x[2]; },
                                 {{[](const Numbers& x) { return 1e3 * (x[0] + x[1]); }, {-1e20, 3e3}}});
  problem.sense = Sense::maximize;
  const Result result = run(problem);
  ASSERT_EQ(result.status, Status::solved) << result.message;
  EXPECT_THAT(result.x, is_near({1, 2, 7}));
  EXPECT_NEAR(result.objective, 2e4 * std::log(2) + 7, 1e-4);
  EXPECT_THAT(result.y, is_near({10}));
  EXPECT_THAT(result.zu, is_near({0, 0, 1}));
}

// Wächter and Biegler's example, on which damped Newton steps jam at the bounds.
TEST_P(PrimalDual, RestoresFeasibilityWhereNewtonJams) {
  const Result result = run(make_problem({-2, 1, 1}, {{}, {0, inf}, {0, inf}}, [](const Numbers& x) { return x[0]; },
                                         {{[](const Numbers& x) { return square(x[0]) - x[1] - 1; }},
                                          {[](const Numbers& x) { return x[0] - x[2] - 0.5; }}}));
  ASSERT_EQ(result.status, Status::solved) << result.message;
  EXPECT_THAT(result.x, is_near({1, 0, 0.5}));
}

// Powell's example of the Maratos effect: near the solution the full step raises both objective and violation.
TEST_P(PrimalDual, KeepsFullStepsAlongACurvedConstraint) {
  const Formula circle = [](const Numbers& x) { return square(x[0]) + square(x[1]) - 1; };
  const Result result = run(make_problem({std::cos(0.3), std::sin(0.3)}, {},
                                         [&](const Numbers& x) { return 2 * circle(x) - x[0]; }, {{circle}}));
  ASSERT_EQ(result.status, Status::solved) << result.message;
  EXPECT_THAT(result.x, is_near({1, 0}));
  EXPECT_LE(result.iterations, 4);
}

// No double has the square 2, so the steps vanish short of this tolerance, at the saddle point (√2, 0).
TEST(PrimalDualAfterAStall, TakesNewtonStepsAgainBeyondASaddlePoint) {
  const Problem problem =
      make_problem({1, 0}, {}, [](const Numbers& x) { return square(square(x[0]) - 2) + square(square(x[1]) - 4); });
  Options options{.attempt_limit = 1};
  options.stationarity_tolerance = 1e-30;
  options.acceptable_stationarity_tolerance = 1e-6;
  options.acceptable_iterations = 1000;
  const Result result = solve(problem, options);
  EXPECT_TRUE(result.solved()) << result.message;
  EXPECT_NEAR(result.objective, 0, 1e-10);
}

// x >= 0, each x = 0 and x[0] + x[1] = 0 too. That is a row too many, so `extended` begins with the restoration.
TEST(PrimalDualAtSize, TheRestorationsBarrierDoesNotHoldUpManyBounds) {
  constexpr Index n = 930;
  Problem problem;
  problem.start.assign(n, 1);
  problem.variable_bounds.assign(n, {0, inf});
  problem.constraint_bounds.assign(n + 1, {0, 0});
  problem.constraints = [](In x, Out c) {
    std::ranges::copy(x, c.begin());
    c[n] = x[0] + x[1];
  };
  for (Index j = 0; j < n; ++j) problem.jacobian.pattern.push_back({j, j});
  problem.jacobian.pattern.insert(problem.jacobian.pattern.end(), {{n, 0}, {n, 1}});
  problem.jacobian.values = [](In /*x*/, Out values) { std::ranges::fill(values, 1); };
  problem.hessian.values = [](In /*x*/, double /*weight*/, In /*y*/, Out /*values*/) {};
  const Result result = solve(problem, {.iteration_limit = 30, .step = Step::extended});
  EXPECT_TRUE(result.solved()) << result.message;
  EXPECT_LT(std::ranges::max(result.x), 1e-6);
}

TEST(Workspace, TheFirstRestorationSharesTheAttemptsPreferenceForTheQr) {
  const Problem problem = hs71();
  Context context;
  Workspace workspace(problem, plan_hessian(problem, {}), Step::automatic, context);
  workspace.reset(Step::automatic, Convexity::shift_hessian, true);
  EXPECT_TRUE(workspace.elastic(context).newton.system().prefers_qr);
}

TEST(PrimalDualAtSize, AllStepSolversAgreeOnAControlProblem) {
  const Problem problem = control_problem(60);
  const Result dense = solve(problem, {.step = Step::dense_qr});
  ASSERT_EQ(dense.status, Status::solved);
  EXPECT_NEAR(dense.x[1], -0.3, 1e-5) << "the control starts on its bound";
  for (const Step step : {Step::sparse_qr, Step::extended, Step::automatic}) {
    const Result result = solve(problem, {.step = step});
    ASSERT_EQ(result.status, Status::solved);
    EXPECT_NEAR(result.objective, dense.objective, 1e-8);
    EXPECT_NEAR(static_cast<double>(result.iterations), static_cast<double>(dense.iterations), 2);
  }
}

}  // namespace
}  // namespace eipa::test
