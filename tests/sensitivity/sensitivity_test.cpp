#include "bench/families.hpp"
#include "support/evaluation.hpp"

namespace eipa::test {
namespace {

/// Minimise a·x0² + x1² subject to x0·x1 >= b. The optimum has x0⁴ = b²/a, x1 = b/x0, f = 2b√a and y = -2√a.
struct Hyperbola {
  [[nodiscard]] Problem problem(bool by_products) const {
    Problem made{.start = {3, 2},
                 .variable_bounds = {{0, inf}, {0, inf}},
                 .constraint_bounds = {{1, inf}},
                 .objective = [this](In x) { return a * x[0] * x[0] + x[1] * x[1]; },
                 .gradient = [this](In x, Out g) { g[0] = 2 * a * x[0], g[1] = 2 * x[1]; },
                 .constraints = [](In x, Out c) { c[0] = x[0] * x[1]; },
                 .jacobian = {{{0, 0}, {0, 1}}, [](In x, Out v) { v[0] = x[1], v[1] = x[0]; }}};
    if (by_products) {
      made.hessian.product = [this](In, double w, In y, In v, Out out) {
        out[0] = 2 * w * a * v[0] + y[0] * v[1];
        out[1] = 2 * w * v[1] + y[0] * v[0];
      };
    } else {
      made.hessian = {{{0, 0}, {0, 1}, {1, 1}},
                      [this](In, double w, In y, Out v) { v[0] = 2 * w * a, v[1] = y[0], v[2] = 2 * w; }};
    }
    return made;
  }

  double a = 16;
};

TEST(Sensitivity, AHandWrittenProblemHasTheDerivedSlopes) {
  for (const bool by_products : {false, true}) {
    Hyperbola hyperbola;
    const Problem problem = hyperbola.problem(by_products);
    Sensitivity sensitivity(problem, solve(problem));

    const SolutionChange by_a = sensitivity.forward(sensitivity.change_by(hyperbola.a));
    EXPECT_EQ(hyperbola.a, 16);
    EXPECT_THAT((Doubles{by_a.objective, by_a.x[0], by_a.x[1], by_a.y[0], by_a.constraints[0]}),
                Pointwise(DoubleNear(1e-7), {0.25, -1.0 / 128, 1.0 / 32, -0.25, 0.0}));
    const SolutionChange by_b = sensitivity.forward({.constraint_bounds = {1}});
    EXPECT_THAT((Doubles{by_b.objective, by_b.x[0], by_b.x[1], by_b.y[0], by_b.constraints[0]}),
                Pointwise(DoubleNear(1e-6), {8.0, 0.25, 1.0, 0.0, 1.0}));
    const ProblemChange of_x1 = sensitivity.reverse({.x = {0, 1}});
    EXPECT_NEAR(of_x1.constraint_bounds[0], 1, 1e-6);
    EXPECT_THAT(of_x1.variable_bounds, ElementsAre(0, 0));
    // Z = (1, -4)/√17, and Z'HZ = (32 + 64 + 32)/17.
    EXPECT_THAT(sensitivity.inverse_reduced_hessian({{0, 0}, {1, 0}, {1, 1}}),
                Pointwise(DoubleNear(1e-7), {1.0 / 128, -4.0 / 128, 16.0 / 128}));
  }
}

TEST(Sensitivity, AFixedVariableServesAsAParameterAndAVertexFollowsItsBounds) {
  // The optimum is x = (price, 1, 4 - price), where the slopes -3, -2 and -1 give y = 1 and zu = 2 and 1.
  Model model;
  const auto x = model.variables(3, {.lower = {2, 0, 0}, .upper = {2, 1, 9}});
  model.subject_to(sum(x) <= 5);
  model.maximize(3 * x[0] + 2 * x[1] + x[2]);
  Sensitivity sensitivity(model.problem(), solve(model.problem()));
  const SolutionChange change = sensitivity.forward({.variable_bounds = {1, 0.5, 7}});
  EXPECT_THAT(change.x, Pointwise(DoubleNear(1e-9), {1.0, 0.5, -1.5}));
  EXPECT_NEAR(change.objective, 2.5, 1e-9);
  EXPECT_THAT(sensitivity.reverse({.objective = 1}).variable_bounds, Pointwise(DoubleNear(1e-9), {2.0, 1.0, 0.0}));
  EXPECT_THAT(sensitivity.predict({.variable_bounds = {3, 0, 0}}).x, Pointwise(DoubleNear(1e-6), {5.0, 1.0, 0.0}));
}

TEST(Sensitivity, FineMeshesWithManyActiveBoundsAreRegular) {
  for (Problem problem : {families::vanderpol(full_or_small(2000, 100)), families::pursuit(full_or_small(1000, 50)),
                          families::semilinear(full_or_small(30, 8))}) {
    const Doubles moves(problem.constraint_bounds.size(), 1e-3);
    const Doubles slopes = Sensitivity(problem, solve(problem)).forward({.constraint_bounds = moves}).x;
    const auto solution = [&](double step) {
      Problem moved = problem;
      for (Bounds& range : moved.constraint_bounds) range = {range.lower + step * 1e-3, range.upper + step * 1e-3};
      return solve(moved, {.tolerance = 1e-13}).x;
    };
    const double size = std::max(std::ranges::max(slopes), -std::ranges::min(slopes));
    EXPECT_THAT(slopes, Pointwise(DoubleNear(2e-3 * size), slopes_of(solution, 1e-5 / size)));
  }
}

TEST(Sensitivity, AnIllConditionedSolutionIsImprovedRatherThanRefused) {
  // Each x is t = 2^(1/n), and the Hessian of the Lagrangian is 1/t on the directions that keep the product.
  constexpr int n = full_or_small(5000, 500);
  Model model;
  const auto x = model.variables(n, {.lower = 0.1, .start = 1});
  Expression product = 1;
  for (const Expression& factor : x) product *= factor;
  model.subject_to(product >= 2);
  model.minimize(sum(x));
  EXPECT_NEAR(model.sensitivity(solve(model.problem())).covariance({x[1]})[0][0], std::pow(2, 1.0 / n) * (n - 1) / n,
              1e-7);
}

/// Solves the model that `write` makes of two named variables and `padding` more, and asks for its sensitivity.
auto sensitivity_of(int padding, const std::function<Expression(Model&, Expression, Expression)>& write) {
  return [=] {
    Model model;
    const auto a = model.variable({.start = 0.7, .name = "a"});
    const auto b = model.variable({.start = 1.9, .name = "b"});
    Expression cost = write(model, a, b);
    const auto rest = model.variables(padding);
    for (int k = 0; k < padding; ++k) cost += cosh(rest[k] - 1);
    for (int k = 0; k + 1 < padding; k += 2) model.subject_to(rest[k] == 2 * rest[k + 1]);
    model.minimize(cost);
    (void)model.sensitivity(solve(model.problem()));
  };
}

TEST(Sensitivity, SaysWhereASolutionIsDegenerate) {
  using E = const Expression&;
  const auto is_weak = [](const char* name) { return fails_with<DegenerateSolution>(name, "multiplier is zero"); };
  const auto is_flat = [](const char* name) { return fails_with<DegenerateSolution>(name, "no curvature"); };
  const auto is_dependent = [](const char* name) { return fails_with<DegenerateSolution>(name, "not unique"); };
  for (const int padding : {0, 400}) {
    SCOPED_TRACE(padding);
    // clang-format off
    EXPECT_THAT(sensitivity_of(padding, [](Model& m, E a, E b) { m.set_bounds(b, {1, 9}); return a * a + cosh(b - 1); }),
                is_weak("(b)"));
    EXPECT_THAT(sensitivity_of(padding, [](Model& m, E a, E b) {
                  m.subject_to(a * b <= 2, "cap");
                  return pow(a - 1, 2) + pow(b - 2, 2); }), is_weak("(cap)"));
    EXPECT_THAT(sensitivity_of(padding, [](Model&, E a, E b) { return pow(a + b - 1, 2); }), is_flat("variable"));
    EXPECT_THAT(sensitivity_of(padding, [](Model&, E a, E b) { return pow(a * b - 1, 2) + pow(a * b - 2, 2); }),
                is_flat("variable"));
    EXPECT_THAT(sensitivity_of(padding, [](Model&, E a, E b) { return a * a + pow(b - 1, 4); }), is_flat("(b)"));
    EXPECT_THAT(sensitivity_of(padding, [](Model& m, E a, E b) { m.set_bounds(a, {0, 1}); m.set_bounds(b, {0, 3}); return a; }),
                is_flat("(b)"));
    EXPECT_THAT(sensitivity_of(padding, [](Model& m, E a, E b) {
                  m.subject_to(a + b == 1, "twin");
                  m.subject_to(2 * a + 2 * b == 2, "twin");
                  return a * a + b * b; }), is_dependent("(twin["));
    EXPECT_THAT(sensitivity_of(padding, [](Model& m, E a, E b) {
                  m.set_bounds(a, {0, 9});
                  m.set_bounds(b, {0, 9});
                  m.subject_to(a + b >= 0, "corner");
                  return a + 2 * b; }), testing::Throws<DegenerateSolution>());
    EXPECT_THAT(sensitivity_of(padding, [](Model& m, E a, E b) { m.subject_to(a * a == 0, "tangent"); return a * a + b * b; }),
                is_dependent("(tangent)"));
    // Near each of those, but regular.
    EXPECT_NO_THROW(sensitivity_of(padding, [](Model& m, E a, E b) { m.set_bounds(b, {1.00001, 9}); return a * a + cosh(b - 1); })());
    EXPECT_NO_THROW(sensitivity_of(padding, [](Model& m, E a, E b) { m.set_bounds(b, {0.99999, 9}); return a * a + cosh(b - 1); })());
    EXPECT_NO_THROW(sensitivity_of(padding, [](Model&, E a, E b) { return pow(a + b - 1, 2) + 1e-8 * pow(a - b, 2); })());
    // clang-format on
  }
}

TEST(Sensitivity, RefusesWhatIsNoSolutionOfThisProblem) {
  Hyperbola hyperbola;
  Problem problem = hyperbola.problem(false);
  const Result result = solve(problem);
  const auto refusal = [](auto... words) { return fails_with<std::invalid_argument>(words...); };
  EXPECT_THAT([&] { Sensitivity(problem, solve(problem, {.iteration_limit = 1})); }, refusal("iteration_limit"));
  EXPECT_THAT([&] { Sensitivity(families::pursuit(3), result); }, refusal("not of this model"));
  Result by_hand = result;
  by_hand.origin = nullptr;
  EXPECT_THAT([&] { Sensitivity(families::pursuit(3), by_hand); }, refusal("2 entries", "needs 6"));
  Sensitivity sensitivity(problem, result);
  EXPECT_THAT([&] { (void)sensitivity.forward({.gradient = {1}}); }, refusal("gradient has 1 entries"));
  EXPECT_THAT([&] { (void)sensitivity.inverse_reduced_hessian({{0, 2}}); }, refusal("(0, 2)"));
  hyperbola.a = 15;
  EXPECT_THAT([&] { Sensitivity(problem, result); }, refusal("has changed"));
  problem.hessian = {};
  EXPECT_THAT([&] { Sensitivity(problem, result); }, refusal("Hessian"));
}

}  // namespace
}  // namespace eipa::test
