// The certificate on points that are put to it directly, so that no path of the method hides a check.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "support/formula.hpp"

namespace eipa::test {
namespace {

using ::testing::HasSubstr;
using X = const Numbers&;

constexpr Bounds positive{0, inf};

/// The name of the first check that fails, or "" if the point passes.
std::string failure(const Verification& found) {
  const auto failed = std::ranges::find(found.checks, false, &Verification::Check::holds);
  EXPECT_EQ(found.passed(), failed == found.checks.end()) << found.message;
  return failed == found.checks.end() ? "" : failed->name;
}

Problem without_hessian(Problem problem) {
  problem.hessian = {};
  return problem;
}

Problem without_derivatives(Problem problem) {
  problem.gradient = nullptr;
  problem.jacobian.values = nullptr;
  return without_hessian(std::move(problem));
}

/// The same verdict, with all derivatives, with the first, and with none.
void expect_verdict(bool passes, const Problem& problem, const std::vector<double>& x,
                    const Multipliers& multipliers = {}) {
  for (const Problem& each : {problem, without_hessian(problem), without_derivatives(problem)}) {
    const Verification found = verify(each, x, multipliers);
    EXPECT_EQ(found.passed(), passes) << found.message << "; hessian " << bool(each.hessian.values) << ", gradient "
                                      << bool(each.gradient);
  }
}

TEST(Verify, PassesASolutionWithItsMultipliersOrWithout) {
  const Result result = solve(hs71());
  const Verification found = verify(hs71(), result.x, {result.y, result.zl, result.zu});
  EXPECT_EQ(found.status, Status::solved) << found.message;
  EXPECT_EQ(found.objective, result.objective);
  expect_verdict(true, hs71(), result.x, {.y = result.y});
  expect_verdict(true, hs71(), result.x);
  expect_verdict(true, hs71(), {1, 4.74299963, 3.82114998, 1.37940829});  // as published
}

// The error of a quadratic is just what Newton's step gains.
TEST(Verify, EstimatesTheObjectivesError) {
  const Problem bowl = make_problem({0, 0}, {}, [](X x) { return 5 + square(x[0] - 1) + 3 * square(x[1] + 2); });
  for (const double offset : {1e-5, 1e-3, 0.1}) {
    const Verification found = verify(bowl, {1 + offset, -2 - offset});
    EXPECT_NEAR(found.objective_error / (4 * offset * offset), 1, 1e-3);
    EXPECT_EQ(found.status, offset < 1e-4 ? Status::solved : offset < 1e-2 ? Status::acceptable : Status::no_progress);
  }
  const Problem slope = make_problem({1}, {positive}, [](X x) { return 7 + 2 * x[0]; });
  EXPECT_NEAR(verify(slope, {1e-10}, {.zl = {2}}).objective_error, 2e-10, 1e-12);
  const Result result = solve(slope);
  EXPECT_NEAR(result.objective_error, result.objective - 7, 1e-14);
  EXPECT_TRUE(std::isnan(solve(hs71(), {.iteration_limit = 1}).objective_error));
}

TEST(Verify, RefusesTheWrongVertexHoweverNearItsBound) {
  const Problem problem = make_problem({0}, {{0, 1}}, [](X x) { return 1 - 0.5 * x[0]; });
  expect_verdict(false, problem, {0});
  expect_verdict(false, problem, {1e-15}, {.zl = {1e-3}, .zu = {0}});
  expect_verdict(true, problem, {1});
}

// The slope is far under the bound's multiplier, and still leads to 0 at the other bound.
TEST(Verify, RefusesAFaintSlopeThatTheBarrierBalances) {
  const Problem problem = make_problem({1}, {{0, 1e12}}, [](X x) { return 1 - 1e-12 * x[0]; });
  EXPECT_EQ(failure(verify(problem, {1}, {.zl = {1e-9}, .zu = {0}})), "objective");
}

TEST(Verify, RefusesSaddlesInflectionsAndPlateaus) {
  expect_verdict(false, make_problem({0, 0}, {}, [](X x) { return square(x[0]) - square(x[1]); }), {0, 0});
  expect_verdict(false, make_problem({0}, {}, [](X x) { return 1 + x[0] * square(x[0]); }), {0});
  expect_verdict(false, make_problem({0, 0, 0}, {}, [](X x) { return x[0] * x[1] * x[2]; }), {0, 0, 0});
  expect_verdict(false, make_problem({0}, {{0, 1}}, [](X x) { return -square(x[0]); }), {0});
  expect_verdict(false, make_problem({0}, {}, [](X x) { return 2 - exp(-square(x[0])); }), {5});
  const Problem circle =
      make_problem({1, 0}, {}, [](X x) { return x[0]; }, {{[](X x) { return square(x[0]) + square(x[1]); }, {1, 1}}});
  expect_verdict(false, circle, {1, 0});
  expect_verdict(false, circle, {1, 0}, {.y = {0.5}});  // with the curvature of the minimum
  expect_verdict(true, circle, {-1, 0});
}

TEST(Verify, RefusesPointsThatOnlyACurvedOrADistantPathRefutes) {
  const Formula volume = [](X x) { return x[0] * x[1] * x[2]; };
  const Row girth{[](X x) { return x[0] + x[1] + x[2]; }, {-inf, 6}};
  expect_verdict(false,
                 make_problem({1, 1, 1}, {positive, positive, positive}, [=](X x) { return -volume(x); }, {girth}),
                 {0, 0, 0});
  const Formula walls = [](X x) { return pow(x[0], 4) + pow(x[1], 4) + pow(x[2], 4); };
  expect_verdict(false, make_problem({1, 1, 1}, {}, [=](X x) { return volume(x) + walls(x); }), {0, 0, 0});
  // Peano's surface rises along every line through the origin, and falls along y = 2x².
  const Problem peano = make_problem({1, 1}, {}, [](X x) { return (x[1] - square(x[0])) * (x[1] - 3 * square(x[0])); });
  for (const double t : {0.0, 1e-12, 1e-8, 1e-5, 1e-3}) {
    expect_verdict(false, peano, {t, 2 * t * t});
    expect_verdict(false, peano, {t, 0});
  }
  // Huge multipliers balance any slope where the row's gradient vanishes.
  const Problem either =
      make_problem({1, 1}, {positive, positive}, [](X x) { return square(x[0] - 1) + square(x[1] - 1); },
                   {{[](X x) { return x[0] * x[1]; }}});
  expect_verdict(false, either, {1e-20, 1e-20}, {.y = {1e30}, .zl = {1e10 - 2, 1e10 - 2}});
  // The decay has underflowed. Its right rate is log 2.
  expect_verdict(false, make_problem({1}, {}, [](X x) { return square(exp(-x[0]) - 0.5); }), {1e8});
}

TEST(Verify, ADistantOriginDoesNotLetAConstantLoosenTheTest) {
  const Problem bowl = make_problem({0}, {}, [](X x) { return 1e8 + square(x[0] - 1e8); });
  expect_verdict(false, bowl, {1e8 + 0.3});
  expect_verdict(true, bowl, {1e8});
}

TEST(Verify, RefusesTheFloorOfAValleyThatIsNarrowerThanTheDifferences) {
  const Problem valley = make_problem(
      {0, 0}, {}, [](X x) { return 1e3 * pow(1 + square(x[0] - 3 * x[1]), 0.5) + pow(1 + square(x[0] + x[1]), 0.5); });
  for (const double t : {1e6, 1e9, 1e12}) expect_verdict(false, valley, {3 * t, t});
}

// At this distance, a tilt of the valley that rounding hides would lead to a much better point.
TEST(Verify, DoesNotVouchForAPointFarAlongAFlatDirection) {
  const Problem trough = make_problem({0, 0}, {}, [](X x) { return 1 + square(x[0] - x[1]); });
  EXPECT_TRUE(verify(trough, {1e3, 1e3}).passed());
  EXPECT_FALSE(verify(trough, {1e11, 1e11}).passed());
}

TEST(Verify, ValuesAloneDoNotRoundOffAKink) {
  const Problem problem{.start = {0, 0},
                        .objective = [](In x) { return std::abs(x[0] - 2) + 3 * std::abs(x[1] - x[0]); }};
  EXPECT_EQ(failure(verify(problem, {1, 1})), "smoothness");
}

TEST(Verify, SaysWhenOnlyTheMultipliersAreWrong) {
  const Result result = solve(hs71());
  const Verification found = verify(hs71(), result.x, {.y = {result.y[0], 1e9}});
  EXPECT_FALSE(found.passed());
  EXPECT_THAT(found.message, HasSubstr("the multipliers are wrong"));
}

TEST(Verify, PassesMinimaThatAreNotIsolatedOrNotStrict) {
  expect_verdict(true, make_problem({0, 0}, {}, [](X x) { return 1 + square(x[0] + x[1] - 3); }), {1, 2});
  expect_verdict(true, make_problem({0}, {}, [](X x) { return square(square(x[0])); }), {0});
  const Formula sum = [](X x) { return x[0] + x[1]; };
  expect_verdict(true, make_problem({0, 0}, {positive, positive}, sum, {{sum, {1, inf}}}), {0.25, 0.75});
}

// The switch is off but for 5e-9, which lets half of the demand through.
TEST(Verify, RefusesAViolationThatABigRowMagnifies) {
  const Problem problem = make_problem(
      {1, 1, 1}, {positive, positive, {0, 1}}, [](X x) { return square(x[0]) + square(x[1]); },
      {{[](X x) { return x[0] + x[1]; }, {10, 10}}, {[](X x) { return x[1] - 1e10 * x[2]; }, {-inf, 0}}, {[](X x) {
         return x[2];
       }}});
  expect_verdict(false, problem, {5, 5, 5e-9});
  expect_verdict(true, problem, {10, 0, 0});
}

TEST(Verify, TellsARowThatVanishesFromOneWithATinySide) {
  const auto product_is = [](double side) {
    return make_problem({1, 1}, {}, {}, {{[=](X x) { return x[0] * x[1] - side; }}});
  };
  EXPECT_EQ(failure(verify(product_is(0), {1e-10, 1})), "");
  EXPECT_EQ(failure(verify(product_is(1e-14), {1e-10, 1})), "constraints");
}

TEST(Verify, AnObjectiveThatIsTinyOrHasAConstantIsJudgedByItsOwnChange) {
  expect_verdict(false, make_problem({0}, {}, [](X x) { return 1e-30 * square(x[0] - 3); }), {2});
  expect_verdict(true, make_problem({0}, {}, [](X x) { return 1e-30 * square(x[0] - 3); }), {3});
  expect_verdict(false, make_problem({0}, {}, [](X x) { return 1e10 + square(x[0] - 3); }), {2.9});
}

TEST(Verify, NeitherTheStartNorTheScalingLoosensIt) {
  const Formula quartic = [](X x) { return square(x[0]) + 0.01 * square(square(x[1] - 3)); };
  for (const double start : {1e-15, 1.0, 1e12}) {
    for (const bool scaling : {true, false}) {
      EXPECT_FALSE(verify(make_problem({start, start}, {}, quartic), {0, 2.9}, {}, {.scaling = scaling}).passed())
          << start;
    }
  }
}

// With the barrier μ, the least of x - μ·log x is at μ.
TEST(Verify, AFinalBarrierIsCertifiedAsThatProblem) {
  const Problem problem = make_problem({1}, {positive}, [](X x) { return x[0]; });
  EXPECT_TRUE(verify(problem, {0.01}, {}, {.final_barrier = 0.01}).passed());
  EXPECT_FALSE(verify(problem, {1e-12}, {}, {.final_barrier = 0.01}).passed());
  EXPECT_FALSE(verify(problem, {0.01}).passed());
}

TEST(Verify, APointOutsideItsBoundsPassesOnlyWithinTheTolerance) {
  const Problem problem = make_problem({2}, {{1, 3}}, [](X x) { return x[0]; });
  EXPECT_EQ(failure(verify(problem, {1 - 5e-9})), "");
  EXPECT_EQ(failure(verify(problem, {0.99})), "bounds");
}

TEST(Verify, BadInputAndFailedCallbacksAreStatuses) {
  const Verification short_point = verify(hs71(), {1, 2});
  EXPECT_EQ(short_point.status, Status::invalid_problem);
  EXPECT_THAT(short_point.message, HasSubstr("x has 2 entries"));
  EXPECT_THAT(verify(hs71(), {1, 2, NAN, 4}).message, HasSubstr("x is nan for variable 2"));
  EXPECT_THAT(verify(hs71(), {1, 2, 3, 4}, {.y = {1}}).message, HasSubstr("y has 1 entries"));
  EXPECT_EQ(failure(verify(make_problem({1}, {}, [](X x) { return log(x[0]); }), {-1})), "values");

  Problem throwing = hs71();
  throwing.objective = [](In) -> double { throw std::runtime_error("no steam"); };
  const Verification found = verify(throwing, {1, 2, 3, 4});
  EXPECT_EQ(found.status, Status::evaluation_error);
  EXPECT_NE(found.exception, nullptr);
}

TEST(Verify, ACheckThatIsCutShortIsNoPass) {
  const Result result = solve(hs71());
  EXPECT_EQ(verify(hs71(), result.x, {result.y, result.zl, result.zu}, {.time_limit = 0}).status, Status::time_limit);
}

}  // namespace
}  // namespace eipa::test
