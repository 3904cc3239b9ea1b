#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "support/formula.hpp"

namespace eipa::test {
namespace {

using ::testing::HasSubstr;
using X = const Numbers&;

/// Expects the optimum 0, and returns the log's lines on restarts.
std::string expect_zero(const Problem& problem, Options options = {}) {
  std::string restarts;
  Index attempts = 1;
  options.log = [&](std::string_view line) {
    if (line.find("trying again") == std::string_view::npos) return;
    restarts += line;
    ++attempts;
  };
  const Result result = solve(problem, options);
  EXPECT_TRUE(result.solved()) << result.message;
  EXPECT_NEAR(result.objective, 0, 1e-6);
  EXPECT_EQ(result.attempts, attempts);
  return restarts;
}

/// At x = 0 the row has neither slope nor curvature, so only another start can help.
Problem cube_from_zero() {
  return make_problem({0}, {}, {}, {{[](X x) { return pow(x[0], 3); }, {1, 1}}});
}

/// The first attempt ends at x0 = 0, where multipliers without bound balance the slope. The optimum is (1, 0).
Problem repeated_product() {
  const Formula product = [](X x) { return x[0] * x[1]; };
  return make_problem({5, 5}, {{0, inf}, {0, 4}}, [](X x) { return square(x[0] - 1); }, {{product}, {product}});
}

TEST(Restarts, ADoubtfulSolutionIsCheckedByCautiousSteps) {
  const std::string restarts = expect_zero(repeated_product());
  EXPECT_THAT(restarts, HasSubstr("cautious steps"));
}

TEST(Restarts, TheUnscaledAttemptSolvesWhatTheScalesSpoil) {
  expect_zero(make_problem({3, 0, 1, -1}, {}, [](X x) { return square(3 * x[1] * x[3] + x[0] + 2 * x[2] - 9); },
                           {{[](X x) { return 100 * x[3]; }, {200, 200}}}));
}

TEST(Restarts, AMovedStartLeavesAnInflection) {
  EXPECT_THAT(expect_zero(cube_from_zero()), HasSubstr("near the start"));
}

// A pressure and a permeability that both start at 1. Their optimum is (2e7, 2e-12), where each term costs 2.
TEST(Restarts, ASolutionFarUnderItsSizesIsReached) {
  const Problem problem = make_problem({1, 1}, {{0, inf}, {0, inf}}, [](X x) { return 1e-7 * x[0] + 1e12 * x[1]; },
                                       {{[](X x) { return x[0] * x[1] - 4e-5; }}});
  const Result result = solve(problem);
  ASSERT_EQ(result.status, Status::solved) << result.message;
  EXPECT_NEAR(result.objective, 4, 1e-6);
}

// The row is linear, and moves out of reach once the start has been found feasible.
TEST(Restarts, AFeasibleIterateRefutesInfeasibleOnLinearRowsToo) {
  double offset = 0;
  const Problem problem = make_problem({0.5, 0.5}, {{0, 1}, {0, 1}}, [](X x) { return exp(x[0]); },
                                       {{[&](X x) { return x[0] + x[1] + offset; }, {1, 1}}});
  const auto move_row = [&](const Iteration&) { return (offset = 10) > 0; };
  EXPECT_EQ(solve(problem, {.on_iteration = move_row}).status, Status::no_progress);
  EXPECT_EQ(solve(problem).status, Status::infeasible);
}

TEST(Restarts, ACrawlGivesWayEarly) {
  expect_zero(make_problem({0, 5, 100, 1}, {},
                           [](X x) { return square(x[0] - 2) + square(x[1] - 1) + square(x[2]) + square(x[3]); },
                           {{[](X x) { return 3 * x[3] * x[0]; }},
                            {[](X x) { return 2 * square(x[0]); }, {7, inf}},
                            {[](X x) { return x[3] * x[2] + square(x[3]); }}}),
              {.iteration_limit = 500});
  expect_zero(make_problem({5, -3}, {{-1, 2}, {-1, 1001}}, [](X x) { return square(x[0] + 1) + square(x[1] - 1); },
                           {{[](X x) { return 10 * x[1]; }, {-inf, 11}},
                            {[](X x) { return x[1] + 2 * x[0] + x[0] * x[1]; }, {-2, -2}}}),
              {.iteration_limit = 300});
}

TEST(Restarts, ACreepGivesWayEarly) {
  expect_zero(make_problem({-3, 1000}, {{-998, 3}, {0, inf}}, [](X x) { return square(x[0] - 2) + square(x[1]); },
                           {{[](X x) { return 2 * x[0] * x[0]; }, {8, 8}},
                            {[](X x) { return 2 * x[0] + 100 * x[1] * x[0]; }, {3, inf}}}),
              {.iteration_limit = 600});
}

/// A Hessian that is 5,000 times too large makes every step far too short.
Problem slow_descent() {
  Problem problem = make_problem({2}, {}, [](X x) { return square(x[0] - 1); });
  problem.hessian.values = [](In, double weight, In, Out values) { values[0] = 1e4 * weight; };
  return problem;
}

TEST(Restarts, TheLastAttemptGoesOnFromTheMostPromisingPoint) {
  EXPECT_THAT(expect_zero(slow_descent(), {.iteration_limit = 10'000}), HasSubstr("most promising"));
}

TEST(Restarts, TheLastThatIsAllowedNeverGivesWay) {
  EXPECT_EQ(expect_zero(slow_descent(), {.iteration_limit = 10'000, .attempt_limit = 1}), "");
}

TEST(Restarts, TheLimitBoundsTheAttempts) {
  for (const Index limit : {1, 2, 3}) {
    const Result result = solve(cube_from_zero(), {.attempt_limit = limit});
    EXPECT_FALSE(result.solved());
    EXPECT_EQ(result.attempts, limit);
    EXPECT_EQ(result.x.size(), 1);
    EXPECT_THAT(result.message, HasSubstr("attempt_limit"));
  }
  EXPECT_EQ(solve(repeated_product(), {.attempt_limit = 1}).attempts, 1);
  EXPECT_THAT(solve(hs71(), {.attempt_limit = 1}).message, ::testing::Not(HasSubstr("attempt_limit")));
}

TEST(Restarts, AWarmStartCountsAsAnAttempt) {
  Problem problem = cube_from_zero();
  problem.start_multipliers.y = {1};
  std::string log;
  const Result result = solve(problem, {.log = [&](std::string_view line) { log += line; }, .attempt_limit = 2});
  EXPECT_EQ(result.attempts, 2);
  EXPECT_THAT(log, HasSubstr("trying again cold"));
  EXPECT_THAT(log, ::testing::Not(HasSubstr("cautious")));
}

TEST(Restarts, AreCountedForEveryMethodAndNotForARefusal) {
  EXPECT_EQ(solve(hs71()).attempts, 1);
  EXPECT_EQ(solve(hs71(), {.method = Method::paper}).attempts, 1);
  const Result refused = solve(hs71(), {.attempt_limit = 0});
  EXPECT_EQ(refused.status, Status::invalid_problem);
  EXPECT_THAT(refused.message, HasSubstr("attempt_limit"));
  EXPECT_EQ(refused.attempts, 0);
}

}  // namespace
}  // namespace eipa::test
