// What each status guarantees, on small problems whose answers are derived in the comments.

#include <algorithm>
#include <array>
#include <atomic>
#include <random>

#include "support/formula.hpp"
#include "support/promises.hpp"
#include "support/testing.hpp"

namespace eipa::test {
namespace {

using ::testing::Gt;
using X = const Numbers&;

Number x0(X x) { return x[0]; }
Number sum(X x) { return x[0] + x[1]; }
Number difference(X x) { return x[0] - x[1]; }
Number product(X x) { return x[0] * x[1]; }
Number squared_norm(X x) { return square(x[0]) + square(x[1]); }

class Statuses : public ::testing::TestWithParam<Step> {
 protected:
  static Result run(const Problem& problem, Options options = {}) {
    options.step = GetParam();
    return solve_within_bounds(problem, options);
  }

  static Result expect_status(const Problem& problem, Status status, const Options& options = {}) {
    Result result = run(problem, options);
    EXPECT_EQ(to_string(result.status), to_string(status)) << result.message;
    return result;
  }

  static Result expect_solved(const Problem& problem, double objective) {
    Result result = expect_status(problem, Status::solved);
    EXPECT_NEAR(result.objective, objective, 1e-6 * std::max(1.0, std::abs(objective)));
    if (result.solved()) expect_first_order(problem, result);
    return result;
  }
};

INSTANTIATE_TEST_SUITE_P(Solver, Statuses, ::testing::Values(Step::dense_qr, Step::sparse_qr, Step::extended),
                         [](const auto& test) { return std::string(to_string(test.param)); });

// x = -1, 0 and 1 at once: by symmetry every norm is least at 0, where rows 1 and 3 are off by 1 and the others hold.
TEST_P(Statuses, AnInconsistentOverdeterminedSystemEndsAtItsLeastViolation) {
  const Result result = expect_status(
      make_problem({7, 7}, {}, sum, {{[](X x) { return x[1]; }, {2, 2}}, {x0, {-1, -1}}, {x0, {0, 0}}, {x0, {1, 1}}}),
      Status::infeasible);
  EXPECT_THAT(result.x, is_near({0, 2}, 1e-4));
  EXPECT_NEAR(result.violation, 1, 1e-4);
  EXPECT_THAT(result.message,
              AllOf(HasSubstr("constraint 1 by 1"), HasSubstr("constraint 3 by 1"), Not(HasSubstr("constraint 0"))));
}

// In the unit square x + y is at most 2.
TEST_P(Statuses, ARowThatTheBoundsRuleOutIsInfeasible) {
  const Result result = expect_status(
      make_problem({0, 0}, {{0, 1}, {0, 1}}, squared_norm, {{product, {-5, 5}}, {sum, {5, inf}}}), Status::infeasible);
  EXPECT_THAT(result.x, is_near({1, 1}, 1e-4));
  EXPECT_THAT(result.message, HasSubstr("constraint 1 by 3"));
}

// x² + (y² - 1)² has a saddle at the origin, and the Hessian diag(2, 8) at its minima (0, ±1).
TEST_P(Statuses, ASaddleIsLeftWhetherItIsTheStartOrIsApproached) {
  for (const double start : {0.0, 3.0}) {
    const Result result =
        expect_solved(make_problem({start, 0}, {}, [](X x) { return square(x[0]) + square(square(x[1]) - 1); }), 0);
    EXPECT_THAT(result.curvature, Optional(Gt(0)));
  }
}

// The start is the top of the circle: stationary, and all the negative curvature comes from the constraint.
TEST_P(Statuses, AMaximumAlongAConstraintIsLeft) {
  const Result result = expect_solved(make_problem({1, 0}, {}, x0, {{squared_norm, {1, 1}}}), -1);
  EXPECT_THAT(result.x, is_near({-1, 0}));
  EXPECT_THAT(result.curvature, Optional(Gt(0)));
}

// xy is indefinite, but along x = y it is x².
TEST_P(Statuses, NegativeCurvatureAcrossTheConstraintsIsNoSaddle) {
  EXPECT_THAT(expect_solved(make_problem({2, 1}, {}, product, {{difference}}), 0).curvature, Optional(Gt(0)));
}

TEST_P(Statuses, CurvatureIsAbsentWithoutFreedom) {
  EXPECT_EQ(expect_solved(make_problem({0, 0}, {}, product, {{sum, {3, 3}}, {difference, {1, 1}}}), 2).curvature,
            std::nullopt);
}

// The objective falls along (1, 1, 0, ...), which changes no row. The other variables settle against their bounds.
TEST_P(Statuses, ALinearProgramIsUnboundedUnlessARowEndsItsRay) {
  std::minstd_rand random(1);
  const auto draw = [&] { return static_cast<double>(random() % 11) - 5; };
  const auto linear = [&](double first, double second) -> Formula {
    return [first, second, rest = std::array{draw(), draw(), draw(), draw()}](X x) {
      return first * x[0] + second * x[1] + rest[0] * x[2] + rest[1] * x[3] + rest[2] * x[4] + rest[3] * x[5];
    };
  };
  const Numbers feasible{1, -2, 0.5, 1.5, -1, 2};
  for (int trial = 0; trial < full_or_small(20, 4); ++trial) {
    SCOPED_TRACE(trial);
    const std::vector<Bounds> bounds{{}, trial % 2 == 0 ? Bounds{} : Bounds{-3, inf}, {0, 1}, {1, 3}, {-2, 0}, {1, 4}};
    std::vector<Row> rows;
    for (int k = 0; k < trial % 4; ++k) {
      const double coefficient = draw();
      const Formula row = linear(coefficient, -coefficient);
      rows.push_back({row, {row(feasible).value, k == 1 ? inf : row(feasible).value}});
    }
    const Formula objective = linear(-1, -1);
    expect_status(make_problem(std::vector<double>(6), bounds, objective, rows), Status::unbounded);
    rows.push_back({[](X x) { return 1e-8 * sum(x); }, {-inf, 1}});
    EXPECT_NE(run(make_problem(std::vector<double>(6), bounds, objective, rows), {}).status, Status::unbounded);
  }
}

TEST_P(Statuses, AFatalNanNamesTheFunctionAndTheRow) {
  const double nan = std::nan("");
  const auto message_after = [](const std::function<void(Problem&)>& spoil) {
    Problem problem = hs71();
    problem.constraint_names = {"VOLUME", "SPHERE"};
    spoil(problem);
    return expect_status(problem, Status::evaluation_error).message;
  };
  EXPECT_THAT(message_after([&](Problem& p) { p.objective = [&](In) { return nan; }; }), HasSubstr("objective is nan"));
  EXPECT_THAT(message_after([&](Problem& p) { p.gradient = [](In, Out g) { g[2] = inf; }; }),
              HasSubstr("gradient is inf for variable 2"));
  EXPECT_THAT(message_after([&](Problem& p) { p.constraints = [&](In, Out c) { c[1] = nan; }; }),
              HasSubstr("constraint 1 (SPHERE) is nan"));
  EXPECT_THAT(message_after([&](Problem& p) { p.jacobian.values = [&](In, Out v) { v[7] = nan; }; }),
              HasSubstr("Jacobian is nan for constraint 1 (SPHERE) and variable 3"));
  EXPECT_THAT(message_after([&](Problem& p) { p.hessian.values = [&](In, double, In, Out v) { v[4] = nan; }; }),
              HasSubstr("Hessian is nan for variable 2 and variable 1"));
}

// On x + y = 2 the nearest point to the origin is (1, 1), where 2x + y₁ = 0.
TEST_P(Statuses, AFreeRowIsEvaluatedAndHasNoMultiplier) {
  const Result result =
      expect_solved(make_problem({0, 5}, {}, squared_norm, {{product, {-1e20, inf}}, {sum, {2, 2}}}), 2);
  EXPECT_THAT(result.y, is_near({0, -2}));
  EXPECT_THAT(result.constraints, is_near({1, 2}));
}

TEST_P(Statuses, FixedVariablesThatMissARowAreInfeasible) {
  const std::vector<Bounds> fixed{{3, 3}, {-2, -2}};
  for (const Bounds missed : {Bounds{5, 5}, Bounds{5, inf}}) {
    EXPECT_THAT(expect_status(make_problem({0, 0}, fixed, product, {{sum, missed}}), Status::infeasible).message,
                HasSubstr("constraint 0 by 4"));
  }
}

TEST_P(Statuses, EachLimitReturnsTheBestPointSoFar) {
  for (const Status limit : {Status::iteration_limit, Status::stopped}) {
    for (Index last = 0; last < 5; ++last) {
      std::pair best(inf, inf);  // the violation past its tolerance, then the objective
      std::vector<double> best_x;
      Index calls = 0;
      Options options{.iteration_limit = limit == Status::iteration_limit ? last : 100};
      options.on_iteration = [&](const Iteration& iteration) {
        EXPECT_EQ(iteration.number, calls++);
        const std::pair rank(std::max(iteration.violation, options.violation_tolerance), iteration.objective);
        if (rank < best) best_x.assign(iteration.x.begin(), iteration.x.end());
        best = std::min(best, rank);
        return limit != Status::stopped || iteration.number < last;
      };
      const Result result = expect_status(hs71(), limit, options);
      EXPECT_EQ(result.iterations, last);
      EXPECT_EQ(result.x, best_x);
      EXPECT_EQ(result.objective, best.second);
    }
  }
}

TEST_P(Statuses, ASpentTimeLimitOrARaisedFlagReturnsTheStart) {
  const Problem problem = make_problem({3, 4}, {}, squared_norm, {{product, {1, inf}}});
  const std::atomic<bool> raised = true;
  EXPECT_EQ(expect_status(problem, Status::time_limit, {.time_limit = 1e-300}).x, problem.start);
  EXPECT_EQ(expect_status(problem, Status::stopped, {.stop_flag = &raised}).x, problem.start);
}

}  // namespace
}  // namespace eipa::test
