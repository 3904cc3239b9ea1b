// What models and files say of their functions' kinds, and what the solver makes of it.

#include "eipa/read.hpp"
#include "support/evaluation.hpp"
#include "support/files.hpp"

namespace eipa::test {
namespace {

using Kind = FunctionKind;

TEST(Kinds, AModelTellsEachRowsKind) {
  Model model;
  const auto x = model.variables(40);
  const Expression p = model.parameter(2);
  const Expression total = sum(x);
  const Expression costly = exp(x[0]) * sin(x[1]) + exp(x[2]);
  const Function own({.value = [](In a) { return a[0]; }, .gradient = [](In, Out g) { g[0] = 1; }});
  const std::vector<std::pair<Expression, Kind>> rows{
      {sqrt(p), Kind::constant},
      {2 * x[0] - x[1] / 3, Kind::linear},
      {x[0] * exp(p) + x[1] / abs(p), Kind::linear},
      {if_else(p > 0, x[0], x[1]), Kind::linear},
      {p * total, Kind::linear},
      {x[0] * x[1], Kind::quadratic},
      {p * pow(x[0] - p, 2), Kind::quadratic},
      {total * total, Kind::quadratic},
      {pow(x[0], 3), Kind::smooth},
      {pow(dot(x, x), 2), Kind::smooth},
      {1 / x[0], Kind::smooth},
      {pow(p, x[0]), Kind::smooth},
      {costly * x[3], Kind::smooth},
      {abs(costly), Kind::kinked},
      {x[0] + floor(x[1]), Kind::kinked},
      {p * max(total, 0), Kind::kinked},
      {exp(hypot(x[0], x[1])), Kind::kinked},
      {sqrt(dot(x, x)), Kind::kinked},
      {if_else(x[0] > 0, x[1], x[2]), Kind::kinked},
      {2 * own(x[0]), Kind::unknown},
  };
  for (const auto& row : rows) model.subject_to(row.first <= 9);
  const ProblemStructure structure = model.problem().structure;
  EXPECT_EQ(structure.objective, Kind::constant);
  for (std::size_t i = 0; i < rows.size(); ++i) EXPECT_EQ(structure.constraints[i], rows[i].second) << rows[i].first;
  for (const auto& [objective, kind] : rows) {
    model.minimize(objective);
    EXPECT_EQ(model.problem().structure.objective, kind) << objective;
  }
}

TEST(Kinds, FilesTellThem) {
  const ProblemStructure sif = read(EIPA_SOURCE_DIR "/data/paper/HS71.SIF").problem.structure;
  EXPECT_EQ(sif.objective, Kind::smooth);
  EXPECT_THAT(sif.constraints, ElementsAre(Kind::smooth, Kind::quadratic));
  const TemporaryFile mps(".mps", "NAME T\nROWS\n N C\n L R\n L Q\nCOLUMNS\n X C 1 R 2\nQCMATRIX Q\n X X 1\nENDATA\n");
  const ProblemStructure structure = read(mps.path).problem.structure;
  EXPECT_EQ(structure.objective, Kind::linear);
  EXPECT_THAT(structure.constraints, ElementsAre(Kind::linear, Kind::quadratic));
}

/// The nearest point of a simplex to (1, 2, ..., 30) / 30, from callbacks that count their calls.
struct Projection {
  Projection() {
    Model model;
    const auto x = model.variables(30, {.lower = 0});
    Expression distance;
    for (int j = 0; j < 30; ++j) distance += pow(x[j] - (j + 1) / 30.0, 2);
    model.minimize(distance);
    model.subject_to(sum(x) == 0.1);
    problem = model.problem();
    problem.jacobian.values = [this, call = problem.jacobian.values](In at, Out out) { ++jacobians, call(at, out); };
    problem.hessian.values = [this, call = problem.hessian.values](In at, double weight, In y, Out out) {
      ++hessians, call(at, weight, y, out);
    };
  }

  Problem problem;
  Index jacobians = 0, hessians = 0;
};

TEST(Kinds, ConstantDerivativesAreReused) {
  Projection told;
  Projection untold;
  untold.problem.structure = {};
  const Options monotone{.barrier = Barrier::monotone};
  const Result result = solve(told.problem, monotone);
  EXPECT_THAT(result.x, is_near(solve(untold.problem, monotone).x));
  EXPECT_THAT(std::span(result.x).last(2), is_near({1 / 30.0, 2 / 30.0}, 1e-4));
  EXPECT_LT(told.jacobians, result.iterations);
  EXPECT_LT(told.hessians, result.iterations);
  EXPECT_GT(untold.jacobians, result.iterations);
}

TEST(Kinds, AStructureThatNoLongerFitsCostsNoAnswer) {
  Model model;
  const auto x = model.variables(2, {.lower = 0.1, .upper = 9});
  model.minimize(x[0] + x[1]);
  model.subject_to(x[0] + x[1] >= 1);
  const ProblemStructure linear = model.problem().structure;
  Model other;
  const auto z = other.variables(2, {.lower = 0.1, .upper = 9});
  other.minimize(exp(z[0]) + exp(z[1]));
  other.subject_to(z[0] * z[1] >= 4);
  for (const ProblemStructure& stale : {linear, ProblemStructure{Kind::constant, {Kind::linear, Kind::linear}}}) {
    Problem problem = other.problem();
    problem.structure = stale;
    const Result result = solve(problem);
    EXPECT_EQ(result.status, Status::solved);
    EXPECT_THAT(result.x, is_near({2, 2}));
  }
}

TEST(Kinds, ALinearRowFollowsItsParameterBetweenSolves) {
  Model model;
  const Expression x = model.variable({.lower = 0});
  const Expression p = model.parameter(2);
  model.maximize(p * x);
  model.subject_to(p * x <= 8);
  EXPECT_NEAR(model.solve().x[0], 4, 1e-6);
  model.set_value(p, 4);
  EXPECT_NEAR(model.solve().x[0], 2, 1e-6);
}

}  // namespace
}  // namespace eipa::test
