#include "support/formula.hpp"
#include "support/testing.hpp"

namespace eipa::test {
namespace {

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

TEST(PrimalDualAtSize, AMeshFiftyTimesAsFineDoesNotTripleTheIterations) {
  const Result coarse = solve(control_problem(20));
  const Result fine = solve(control_problem(1000));
  ASSERT_TRUE(coarse.solved() && fine.solved());
  EXPECT_LT(fine.iterations, 3 * coarse.iterations);
}

}  // namespace
}  // namespace eipa::test
