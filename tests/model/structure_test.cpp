// Models whose plain treatment would take quadratic or exponential time, or the whole stack.

#include "bench/families.hpp"
#include "eipa/sif.hpp"
#include "support/evaluation.hpp"

namespace eipa::test {
namespace {

std::size_t entries(const Problem& problem) { return problem.jacobian.pattern.size() + problem.hessian.pattern.size(); }

Result solved(const Problem& problem) {
  Result result = solve(problem, {.tolerance = 1e-11});
  EXPECT_EQ(result.status, Status::solved) << result.message;
  return result;
}

TEST(ModelStructure, TheFamiliesReachTheOptimaOfTheirFiles) {
  for (const auto& [name, build, size] : {std::tuple{"VANDERPOL", &families::vanderpol, full_or_small(300, 30)},
                                          {"PURSUIT", &families::pursuit, full_or_small(300, 30)},
                                          {"SEMILINEAR", &families::semilinear, full_or_small(20, 8)}}) {
    const Problem file =
        sif::read(std::string(EIPA_SOURCE_DIR "/data/") + name + ".SIF", {{{"N", std::to_string(size)}}}).problem;
    const Problem model = build(size);
    EXPECT_EQ(model.start.size(), file.start.size());
    EXPECT_EQ(model.jacobian.pattern.size(), file.jacobian.pattern.size());
    EXPECT_LE(model.hessian.pattern.size(), file.hessian.pattern.size());
    const double optimum = solved(file).objective;
    EXPECT_NEAR(solved(model).objective, optimum, 1e-6 * optimum) << name;
  }
}

TEST(ModelStructure, AChainAMillionDeepNeedsNoStack) {
  constexpr int depth = full_or_small(1'000'000, 100'000);
  Model model;
  const auto x = model.variables(2);
  Expression state = x[0];
  double value = 0.5;
  double slope = 0;  // By x[1].
  for (int k = 0; k < depth / 2; ++k) {
    state = sin(state) * x[1];
    slope = std::cos(value) * slope * 1.2 + std::sin(value);
    value = std::sin(value) * 1.2;
  }
  model.minimize(state);
  const Problem problem = model.problem();
  const Doubles at{0.5, 1.2};
  EXPECT_NEAR(problem.objective(at), value, 1e-12);
  EXPECT_NEAR(state.value({.x = at}), value, 1e-12);
  EXPECT_NEAR(gradient_at(problem, at)[1], slope, 1e-12);
  EXPECT_TRUE(std::isfinite(hessian_at(problem, at).at({1, 1})));
}

TEST(ModelStructure, FormulasThatDoubleAtEachStepStaySmall) {
  Model model;
  const auto x = model.variables(2);
  Expression sum = x[0] + x[1];
  Expression product = x[0];
  for (int k = 0; k < 500; ++k) {
    sum = (sum + sum) / 2;
    product = (product + 1) * (product - 1) / 4 + x[1];
  }
  model.subject_to(sum == 1);
  model.subject_to(product == 1);
  // The second tends to the root of s = (s² - 1)/4 + 1, which is 1.
  EXPECT_THAT(constraints_at(model.problem(), {0.5, 1}), Pointwise(DoubleNear(1e-12), {1.5, 1.0}));
  expect_right_derivatives(model.problem(), {0.5, 1});
}

TEST(ModelStructure, AFitThroughALongSimulationKeepsItsFewVariables) {
  // Euler's steps of y' = -k·y give y0·(1 - k·h)^i.
  constexpr int steps = full_or_small(20'000, 1000);
  constexpr double h = 1.0 / steps;
  Model model;
  const auto first = model.variable({.start = 1});
  const auto rate = model.variable({.start = 1});
  Expression y = first;
  Expression misfit = 0;
  std::vector<Expression> path;
  for (int i = 1; i <= steps; ++i) {
    path.push_back(y -= h * rate * y);
    misfit += h * pow(y - 3 * std::pow(1 - 2 * h, i), 2);
  }
  model.minimize(misfit);
  EXPECT_THAT(solved(model.problem()).x, Pointwise(DoubleNear(1e-6), {3.0, 2.0}));
  for (const double start : {3.0, 5.0})
    EXPECT_NEAR(values(path, {.x = {start, 2}}).back(), start * std::pow(1 - 2 * h, steps), 1e-9);
}

constexpr int many = full_or_small(3000, 300);

TEST(ModelStructure, ASquareOfALongSumGetsAVariable) {
  // By symmetry each x is t, with n·(t - 1)² + (n·t)² least at t = 1/(n + 1).
  Model model;
  const auto x = model.variables(many, {.start = 2, .scale = 1});
  Expression cost = pow(sum(x), 2);
  for (const Expression& entry : x) cost += pow(entry - 1, 2);
  const Constraint row = model.subject_to(x[0] <= 5, "cap");
  model.minimize(cost);
  const Problem problem = model.problem();
  EXPECT_EQ(problem.start.size(), many + 1);
  EXPECT_EQ(problem.start.back(), 2);
  EXPECT_LE(entries(problem), 2 * many + 3);
  const Result result = solved(problem);
  EXPECT_THAT(x.value(result), Each(DoubleNear(1.0 / (many + 1), 1e-8)));
  EXPECT_NEAR(row.value(result), 1.0 / (many + 1), 1e-8);
  EXPECT_NEAR(cost.value(result), result.objective, 1e-6);
  EXPECT_THAT([&] { (void)model.variable({.name = "newer"}).value(result); }, fails_with("(newer)", "older"));
  EXPECT_THAT([&] { (void)model.subject_to(x[1] <= 5, "newer").multiplier(result); }, fails_with("(newer)", "older"));
}

TEST(ModelStructure, OtherFunctionsOfLongSumsSolveWithoutADenseHessian) {
  const auto least = [](const auto& objective) {
    Model model;
    const auto x = model.variables(many, {.lower = 0, .upper = 10});
    Expression squares = 0;
    Expression exponentials = 0;
    for (int k = 0; k < many; ++k) {
      model.set_start(x[k], 1 + std::sin(k));
      squares += x[k] * x[k];
      exponentials += exp(x[k]);
    }
    model.subject_to(sum(x) >= many);
    model.minimize(objective(sum(x), squares, exponentials));
    EXPECT_LE(entries(model.problem()), 5 * many);
    return solved(model.problem()).objective;
  };
  using E = const Expression&;
  EXPECT_NEAR(least([](E, E squares, E) { return sqrt(squares); }), std::sqrt(many), 1e-4);
  EXPECT_NEAR(least([](E, E, E exponentials) { return log(exponentials); }), std::log(many) + 1, 1e-5);
  EXPECT_NEAR(least([](E total, E squares, E) { return squares / total; }), 1, 1e-5);
  EXPECT_NEAR(least([](E total, E squares, E) { return squares * total / many / many; }), 1, 1e-5);
}

TEST(ModelStructure, AnExtraVariableDoesNotInflateTheSizesOfItsTerms) {
  // The least free energy of a mixture is at amounts in proportion to exp(-potential).
  constexpr int species = full_or_small(5000, 300);
  for (const double start : {0.0, 1.0}) {
    Model model;
    const auto x = model.variables(species, {.lower = 0, .start = start});
    const Expression total = sum(x);
    Expression energy = 0;
    double partition = 0;
    for (int i = 0; i < species; ++i) {
      energy += x[i] * (std::sin(i) + log(x[i] / total));
      partition += std::exp(-std::sin(i));
    }
    model.subject_to(total == 1);
    model.minimize(energy);
    EXPECT_NEAR(solve(model.problem()).objective, -std::log(partition), 1e-6);
  }
}

TEST(ModelStructure, AMeanInEveryRowAndRunningTotalsStaySparse) {
  Model model;
  const auto x = model.variables(many);
  const Expression mean = sum(x) / many;
  Expression total = 0;
  for (int k = 0; k < many; ++k) {
    model.subject_to(x[k] <= 2 * mean);
    model.subject_to((total += x[k]) <= k + 1);
  }
  model.maximize(total);
  EXPECT_LE(entries(model.problem()), 50 * many);
  EXPECT_NEAR(solved(model.problem()).objective, many, 1e-3);
}

TEST(ModelStructure, SharedSumsOfCallsOrOfNumbersAreNotOpenedForEachRow) {
  const Function square({.value = [](In a) { return a[0] * a[0]; }, .gradient = [](In a, Out g) { g[0] = 2 * a[0]; }});
  constexpr int steps = full_or_small(200'000, 2000);
  Model model;
  const auto x = model.variables(2);
  Expression smoothed = 0;
  for (int k = 0; k < 1000; ++k) smoothed += 0.1 * (square(x[1]) - smoothed);
  model.minimize(smoothed);
  Expression time = x[0];
  for (int k = 0; k < steps; ++k) model.subject_to((time += 0.5) <= inf);
  const Problem problem = model.problem();
  EXPECT_NEAR(problem.objective(Doubles{1, 3}), 9, 1e-12);
  EXPECT_EQ(constraints_at(problem, {1, 3}).back(), 1 + steps / 2);
}

TEST(ModelStructure, AChainThroughManyVariablesIsCutIntoShortOnes) {
  const auto chain = [](int length) {
    Model model;
    Expression state = 0;
    for (const Expression& control : model.variables(length, {.start = 0.1})) state = sin(state) + control;
    model.minimize(state * state);
    return model.problem();
  };
  EXPECT_LE(entries(chain(many)), 40 * many);
  const Problem problem = chain(150);
  EXPECT_GT(problem.start.size(), 150);
  EXPECT_THAT(constraints_at(problem, problem.start), Each(DoubleNear(0, 1e-14)));
  expect_right_derivatives(problem, problem.start);
}

TEST(ModelStructure, SumsThatCostNothingGetNoVariable) {
  Model model;
  const auto x = model.variables(many);
  const Expression weight = model.parameter(2);
  Expression squares = 0;
  for (const Expression& entry : x) squares += pow(entry - 1, 2);
  model.subject_to(squares <= 1);
  model.minimize(weight * squares + x[0] * sum(x));
  EXPECT_EQ(model.problem().start.size(), many);
  EXPECT_LE(entries(model.problem()), 3 * many);
}

TEST(ModelStructure, ASumThatOnlyItsBranchDefinesGetsNoVariable) {
  for (const bool has_roots : {false, true}) {
    Model model;
    const auto x = model.variables(150, {.start = -1});
    Expression total = 0;
    for (const Expression& entry : x) total += has_roots ? sqrt(entry) : entry;
    model.minimize(if_else(x[0] > 0, total * total, 0) + dot(x, x) + 4 * sum(x));
    EXPECT_EQ(model.problem().start.size(), has_roots ? 150 : 151);
    EXPECT_NEAR(solved(model.problem()).objective, -4 * 150, 1e-8);
  }
}

TEST(ModelStructure, ADenseFitGetsNoVariables) {
  constexpr int unknowns = 120;
  Model model;
  const auto x = model.variables(unknowns);
  Expression misfit = 0;
  for (int i = 0; i < 2 * unknowns; ++i) {
    Doubles row(unknowns);
    for (int j = 0; j < unknowns; ++j) row[j] = std::cos(0.37 * (i + 1) * (j + 1) * (i + j));
    misfit += pow(dot(row, x) - sum(row), 2);
  }
  model.minimize(misfit);
  EXPECT_THAT(solved(model.problem()).x, AllOf(testing::SizeIs(unknowns), Each(DoubleNear(1, 1e-8))));
}

}  // namespace
}  // namespace eipa::test
