#include "support/formula.hpp"
#include "support/testing.hpp"

namespace eipa::test {
namespace {

using X = const Numbers&;

// The row is linear, and moves out of reach once the start has been found feasible.
TEST(Restarts, AFeasibleIterateRefutesInfeasibleOnLinearRowsToo) {
  double offset = 0;
  const Problem problem = make_problem({0.5, 0.5}, {{0, 1}, {0, 1}}, [](X x) { return exp(x[0]); },
                                       {{[&](X x) { return x[0] + x[1] + offset; }, {1, 1}}});
  const auto move_row = [&](const Iteration&) { return (offset = 10) > 0; };
  EXPECT_EQ(solve(problem, {.on_iteration = move_row}).status, Status::no_progress);
  EXPECT_EQ(solve(problem).status, Status::infeasible);
}

/// A Hessian that is 5,000 times too large makes every step far too short.
Problem slow_descent() {
  Problem problem = make_problem({2}, {}, [](X x) { return square(x[0] - 1); });
  problem.hessian.values = [](In, double weight, In, Out values) { values[0] = 1e4 * weight; };
  return problem;
}

TEST(Restarts, TheLastAttemptRunsUntilItEnds) {
  for (const Index limit : {1, 10}) {
    const Result result = solve(slow_descent(), {.iteration_limit = 10'000, .attempt_limit = limit});
    EXPECT_TRUE(result.solved()) << result.message;
    EXPECT_NEAR(result.objective, 0, 1e-6);
  }
}

// At x = 0 the row has neither slope nor curvature, so only another start can help.
TEST(Restarts, TheLimitBoundsTheAttemptsWarmOrCold) {
  Problem problem = make_problem({0}, {}, {}, {{[](X x) { return pow(x[0], 3); }, {1, 1}}});
  const Result first = solve(problem, {.attempt_limit = 1});
  EXPECT_FALSE(first.solved());
  EXPECT_EQ(first.x.size(), 1);
  EXPECT_THAT(first.message, HasSubstr("attempt_limit"));
  EXPECT_THAT(solve(hs71(), {.attempt_limit = 1}).message, Not(HasSubstr("attempt_limit")));
  for (const Multipliers& multipliers : {Multipliers{}, Multipliers{.y = {1}}}) {
    problem.start_multipliers = multipliers;
    const Index needed = solve(problem).attempts;
    ASSERT_GT(needed, 1);
    for (Index limit = 1; limit < needed; ++limit) EXPECT_EQ(solve(problem, {.attempt_limit = limit}).attempts, limit);
  }
}

// x² + 1 = 0 has no root, but a local minimum of the violation proves too little to end the solve at once.
TEST(Restarts, AreAtMostFourWarmOrCold) {
  Problem problem = make_problem({3}, {}, [](X x) { return x[0]; }, {{[](X x) { return square(x[0]) + 1; }}});
  for (const Multipliers& multipliers : {Multipliers{}, Multipliers{.y = {1}}}) {
    problem.start_multipliers = multipliers;
    const Result result = solve(problem, {.attempt_limit = 100});
    EXPECT_EQ(result.status, Status::infeasible);
    EXPECT_EQ(result.attempts, 4);
    EXPECT_THAT(result.message, Not(HasSubstr("attempt_limit")));
  }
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
