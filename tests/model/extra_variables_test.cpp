// What is said of a model with extra variables is true of the model as it was written.

#include "support/evaluation.hpp"

namespace eipa::test {
namespace {

constexpr int terms = 150;

/// The least of Σ(x - 3)² + s², subject to s² <= limit, where s = Σx².
struct Ball {
  explicit Ball(double limit) : side(limit) {
    Expression distance = 0;
    for (const Expression& entry : x) distance += pow(entry - 3, 2);
    const Expression squares = dot(x, x);
    row = model.subject_to(squares * squares <= side, "ball");
    model.minimize(distance + squares * squares);
    EXPECT_GT(model.problem().start.size(), terms);
  }

  struct Figures {
    double objective = 0, body = 0, violation = 0, stationarity = 0;
  };
  [[nodiscard]] Figures by_hand(In at, In y, In zl, In zu) const {
    double squares = 0;
    Figures figures;
    for (int j = 0; j < terms; ++j) {
      squares += at[j] * at[j];
      figures.objective += std::pow(at[j] - 3, 2);
    }
    figures.objective += squares * squares;
    figures.body = squares * squares;
    figures.violation = std::max(figures.body - side, 0.0);
    for (int j = 0; j < terms; ++j) {
      const double slope = 2 * (at[j] - 3) + (1 + y[0]) * 4 * squares * at[j] - zl[j] + zu[j];
      figures.stationarity = std::max(figures.stationarity, std::abs(slope));
    }
    return figures;
  }

  void expect_true_figures(const auto& point) const {
    const Figures truth = by_hand(point.x, point.y, point.zl, point.zu);
    EXPECT_NEAR(point.objective, truth.objective, 1e-10 * truth.objective);
    EXPECT_NEAR(point.violation, truth.violation, 1e-10 * truth.body);
    EXPECT_NEAR(point.stationarity, truth.stationarity, 1e-6 * (1 + truth.stationarity));
  }

  double side;
  Model model;
  Variables x = model.variables(terms, {.lower = 0.01, .start = 2});
  Constraint row;
};

TEST(ExtraVariables, EveryIterateAndEveryEndingHasTheModelsFigures) {
  for (const auto& [limit, iterations, status] :
       {std::tuple{4.0, 100, Status::solved}, {4.0, 3, Status::iteration_limit}, {-1.0, 1000, Status::infeasible}}) {
    const Ball ball(limit);
    std::string log;
    double least_violation = inf;
    const auto watch = [&, is_feasible = limit > 0](const Iteration& now) {
      if (!now.restoration && is_feasible) ball.expect_true_figures(now);
      least_violation = std::min(least_violation, now.violation);
      return true;
    };
    const Result result = solve(
        ball.model.problem(),
        {.iteration_limit = iterations, .log = [&](std::string_view line) { log += line; }, .on_iteration = watch});
    EXPECT_EQ(result.status, status) << result.message;
    ball.expect_true_figures(result);
    const double body = ball.by_hand(result.x, result.y, result.zl, result.zu).body;
    EXPECT_NEAR(ball.row.value(result), body, 1e-10 * body);
    EXPECT_THAT(log, Not(HasSubstr("extra")));
    if (status == Status::iteration_limit) {
      EXPECT_EQ(result.violation, least_violation);
    }
  }
}

TEST(ExtraVariables, AnInfeasibleModelIsToldItsOwnViolation) {
  Model model;
  const auto x = model.variables(terms, {.lower = 0, .upper = 1});
  model.subject_to(pow(sum(x), 2) >= 2 * terms * terms, "big");
  const Result result = solve(model.problem());
  EXPECT_EQ(result.status, Status::infeasible);
  EXPECT_THAT(result.message, ContainsRegex(R"(\(big\).* 2\.25e\+04)"));
}

TEST(ExtraVariables, ASuccessHoldsForARowThatMagnifiesTheirError) {
  for (const double factor : {1e8, 1e9}) {
    Model model;
    const auto x = model.variables(terms, {.start = 2});
    const Expression squares = dot(x, x);
    model.subject_to(factor * squares == 4 * factor);
    model.minimize(squares - 6 * sum(x) + 9 * terms + squares * squares);
    const Result result = solve(model.problem(), {.tolerance = 1e-4});
    EXPECT_TRUE(result.solved()) << result.message;
    const Doubles own = x.value(result);
    EXPECT_NEAR(factor * dot(own, own), 4 * factor, 1e-4) << factor;
  }
}

TEST(ExtraVariables, VerifyJudgesTheModelsOwnEntries) {
  const Ball ball(4);
  const Problem problem = ball.model.problem();
  Result result = solve(problem);
  const Doubles own = ball.x.value(result);
  const Doubles zeros(terms);
  EXPECT_TRUE(verify(problem, own, {{result.y[0]}, zeros, zeros}).passed());
  const Doubles wrong{result.y[0] + 100};
  EXPECT_NEAR(verify(problem, own, {wrong, zeros, zeros}).stationarity,
              ball.by_hand(own, wrong, zeros, zeros).stationarity, 1e-6);
  result.x[0] = 1;  // The extra variable still has the value that satisfies the row.
  const Verification found = verify(problem, result.x);
  EXPECT_NEAR(found.violation, ball.by_hand(result.x, result.y, result.zl, result.zu).violation, 1e-9);
  EXPECT_THAT(found.message, HasSubstr("constraint 0 (ball) is violated"));
}

TEST(ExtraVariables, AMessageNamesTheFormulaThatTheyComeFrom) {
  for (const bool is_row : {false, true}) {
    Model model;
    const auto x = model.variables(terms, {.start = -1});
    Expression roots = 0;
    for (const Expression& entry : x) roots += sqrt(entry);
    model.subject_to(x[0] <= 1);
    is_row ? (void)model.subject_to(roots * roots <= 1, "cap") : model.minimize(roots * roots);
    EXPECT_THAT(solve(model.problem()).message,
                HasSubstr(is_row ? "a part of constraint 1 (cap)" : "a part of the objective"));
  }
}

// With Σ x = n both are least at x = 1. An extra equality for the sum would make them nonconvex.
TEST(ExtraVariables, AConvexFunctionOfALongSumNeedsOnlyNewtonsFewSteps) {
  constexpr int n = 120;
  for (const bool is_norm : {false, true}) {
    Model model;
    const Variables x = model.variables(n);
    Expression total = 0;
    for (int k = 0; k < n; ++k) {
      model.set_start(x[k], is_norm ? 0.01 * (1 + k % 3) : 30 * (k % 3));
      total += is_norm ? pow(x[k], 8) : exp(x[k]);
    }
    model.subject_to(sum(x) == n);
    model.minimize(is_norm ? pow(total, 0.125) : log(total));
    ASSERT_GT(model.problem().start.size(), n);
    const Result result = model.solve({.iteration_limit = 60});
    EXPECT_TRUE(result.solved()) << result;
    EXPECT_NEAR(result.objective, is_norm ? std::pow(n, 0.125) : 1 + std::log(n), 1e-6);
  }
}

}  // namespace
}  // namespace eipa::test
