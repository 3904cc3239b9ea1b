// The presolve, through models, which tell it their linear rows.

#include <random>

#include "eipa/verify.hpp"
#include "support/evaluation.hpp"

namespace eipa::test {
namespace {

/// The nearest point to a random one, under rows of every kind that the presolve removes. `inside` satisfies them.
struct RandomRows {
  explicit RandomRows(unsigned seed) : random(seed) {
    Expression distance;
    for (int j = 0; j < n; ++j) {
      inside.push_back(pick(-2, 2));
      x.push_back(
          model.variable({.lower = pick(0, 1) == 0 ? -inf : inside[j] - pick(0, 2), .start = 1.0 * pick(-9, 9)}));
      distance += pow(x[j] - pick(-40, 40) / 7.0, 2);
    }
    seed % 2 == 0 ? model.minimize(distance) : model.maximize(-distance);
    for (int row = 0; row < 7; ++row) {
      Expression body = pick(-3, 3);
      double value = body.value({});
      for (int left = pick(1, 3), j = pick(0, n - 3); left > 0; --left, ++j) {
        const double slope = pick(1, 3) * (pick(0, 1) - 0.5);
        body += slope * x[j];
        value += slope * inside[j];
      }
      for (const double factor : {1.0, -2.0}) {
        const double at = factor * value;
        if (factor < 0 && pick(0, 2) > 0) continue;
        model.subject_to(Relation(factor * body, {pick(0, 2) == 0 ? -inf : at - pick(0, 2), at + pick(0, 2)}));
      }
    }
    model.subject_to(dot(x, x) <= 40);
  }
  int pick(int least, int most) { return least + static_cast<int>(random() % (most - least + 1)); }

  static constexpr int n = 8;
  std::minstd_rand random;
  Model model;
  std::vector<Expression> x;
  Doubles inside;
};

/// They prove a convex problem solved.
void expect_kkt_conditions(const Problem& problem, const Result& result) {
  Doubles residual = gradient_at(problem, result.x);
  for (std::size_t j = 0; j < residual.size(); ++j)
    residual[j] = (problem.sense == Sense::maximize ? -1 : 1) * residual[j] - result.zl[j] + result.zu[j];
  for (const auto& [place, slope] : jacobian_at(problem, result.x))
    residual[place.second] += slope * result.y[place.first];
  // Rows that leave no interior together, but not alone, stay, and may get huge multipliers.
  const double tolerance =
      1e-7 * std::max(100.0, std::abs(std::ranges::max(result.y, {}, [](double y) { return y * y; })));
  EXPECT_THAT(residual, is_near(Doubles(residual.size()), tolerance));
  const auto expect_complementary = [&](double value, Bounds range, double multiplier) {
    EXPECT_GE(value, range.lower - 1e-6);
    EXPECT_LE(value, range.upper + 1e-6);
    const double distance = multiplier > 0 ? range.upper - value : value - range.lower;
    EXPECT_LE(std::abs(multiplier) * std::min(distance, 1.0), 10 * tolerance);
  };
  for (std::size_t j = 0; j < result.x.size(); ++j)
    expect_complementary(result.x[j], problem.variable_bounds[j], result.zu[j] - result.zl[j]);
  const Doubles rows = constraints_at(problem, result.x);
  for (std::size_t i = 0; i < rows.size(); ++i)
    expect_complementary(rows[i], problem.constraint_bounds[i], result.y[i]);
}

TEST(Presolve, TheUsersOwnRowsGetTheirMultipliersAlsoFromAWarmStart) {
  for (unsigned seed = 1; seed <= full_or_small(300, 15); ++seed) {
    SCOPED_TRACE(seed);
    Solver solver(RandomRows(seed).model.problem());
    for (int round = 0; round < 2; ++round) {
      const Result result = solver.solve();
      ASSERT_TRUE(result.solved()) << result.message;
      expect_kkt_conditions(solver.problem(), result);
      solver.warm_start(result);
    }
  }
}

TEST(Presolve, ABoundThatComesAsARowHoldsAtEveryEvaluationAfterItsOwn) {
  Model model;
  const Expression x = model.variable({.start = -3});
  const Expression least = model.parameter(2);
  Doubles seen;
  const Function watched({.value = [&](In a) { return seen.push_back(a[0]), a[0] - std::log(a[0]); },
                          .gradient = [](In a, Out g) { g[0] = 1 - 1 / a[0]; }});
  model.minimize(watched(x));
  const Constraint row = model.subject_to(4 * x >= 4 * least);
  for (const double bound : {2.0, 0.5, 4.0}) {
    model.set_value(least, bound);
    seen.clear();
    const Result result = model.solve();
    EXPECT_NEAR(result.x[0], std::max(bound, 1.0), 1e-6);
    EXPECT_NEAR(row.multiplier(result), std::min(1 / bound - 1, 0.0) / 4, 1e-6);
    EXPECT_EQ(result.zl[0], 0);
    EXPECT_THAT(std::span(seen).subspan(1), testing::Each(testing::Ge(bound)));
  }
}

TEST(Presolve, ASwitchThatIsOffFixesItsFlowsExactly) {
  Model model;
  const Expression is_on = model.variable();
  const auto flows = model.variables(2, {.lower = 0});
  model.maximize(flows[0] + 3 * flows[1]);
  const Constraint capacity = model.subject_to(sum(flows) <= 1e12 * is_on);
  model.subject_to(is_on == 0);
  const Result result = model.solve();
  EXPECT_THAT(result.x, ElementsAre(0, 0, 0));
  EXPECT_NEAR(capacity.multiplier(result), 3, 1e-9);
  expect_kkt_conditions(model.problem(), result);
}

TEST(Presolve, ARowOfFixedVariablesMayBeOffByTheirRounding) {
  Model model;
  const Expression x = model.variable({.lower = 1, .upper = 1});
  model.subject_to(sin(std::acos(-1.0) * x) == 0);
  EXPECT_EQ(model.solve().status, Status::solved);
}

TEST(Presolve, BoundsThatRuleOutARowProveInfeasibility) {
  Model model;
  const auto x = model.variables(3);
  model.subject_to(x[0] <= 1);
  model.subject_to(2 * x[1] <= 2);
  model.subject_to(x[0] + x[1] >= 3, "demand");
  model.subject_to(exp(x[2]) == x[0]);
  EXPECT_EQ(model.solve().status, Status::infeasible);
  const Result at_once = model.solve({.iteration_limit = 0});
  EXPECT_EQ(at_once.status, Status::infeasible);
  EXPECT_THAT(at_once.message, HasSubstr("demand"));
}

TEST(Presolve, AnUnstableRecurrenceIsNotRunForwards) {
  Model model;
  const auto x = model.variables(60);
  model.subject_to(x[0] == 0.1);
  for (int k = 1; k < 60; ++k) model.subject_to(x[k] == 11 * x[k - 1] - 1);
  model.subject_to(x[59] == 0.1);
  for (int k = 0; k < 59; ++k) model.subject_to(-1 <= x[k] + 0.5 * x[k + 1] <= 1);
  const Result result = model.solve();
  EXPECT_EQ(result.status, Status::solved) << result.message;
  EXPECT_THAT(result.x, is_near(Doubles(60, 0.1)));
}

TEST(Presolve, AVariableIsNotFixedWhereTheObjectiveIsSingular) {
  for (const bool is_entropy : {false, true}) {
    Model model;
    const auto x = model.variables(2, {.lower = 0, .start = 1});
    model.minimize(is_entropy ? x[0] * log(x[0]) + x[1] * log(x[1]) : -sqrt(x[0]) - sqrt(x[1]));
    model.subject_to(sum(x) <= 2);
    model.subject_to(x[0] <= 0);
    const Result result = model.solve();
    ASSERT_TRUE(result.solved()) << result.message;
    EXPECT_THAT(result.x, is_near({0, is_entropy ? std::exp(-1) : 2}));
    EXPECT_TRUE(verify(model.problem(), result.x, {result.y, result.zl, result.zu}).passed());
  }
}

TEST(Presolve, ARowThatIsNotLinearAfterAllIsSolvedAsItIs) {
  Model model;
  const Expression x = model.variable({.start = 1});
  model.maximize(x);
  model.subject_to(x * x <= 4);
  Problem problem = model.problem();
  problem.structure.constraints = {FunctionKind::linear};
  const Result result = solve(problem);
  EXPECT_EQ(result.status, Status::solved);
  EXPECT_NEAR(result.x[0], 2, 1e-6);
}

}  // namespace
}  // namespace eipa::test
