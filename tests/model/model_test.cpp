#include <thread>

#include "support/evaluation.hpp"

namespace eipa::test {
namespace {

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

TEST(Model, OptionsApplyToAllOrToEach) {
  Model model;
  const auto first = model.variable();
  const auto x = model.variables(2, {.lower = 0, .upper = {4, 5}, .start = Doubles{1, 2}, .name = "x"});
  const auto grid = model.variables({2, 2}, {.start = {3, 4, 5, 6}, .name = "t", .scale = 0.5});
  const auto last = model.variable({.upper = 9});
  model.set_name(first, "mass");
  model.set_start(x, {1.5, 2.5});
  model.set_bounds(grid(0, 1), {4, 4});
  const Problem problem = model.problem();
  EXPECT_THAT(problem.start, ElementsAre(0, 1.5, 2.5, 3, 4, 5, 6, 0));
  EXPECT_THAT(problem.variable_names, ElementsAre("mass", "x[0]", "x[1]", "t[0,0]", "t[0,1]", "t[1,0]", "t[1,1]", ""));
  EXPECT_THAT(problem.scales.variables, ElementsAre(0, 0, 0, 0.5, 0.5, 0.5, 0.5, 0));
  EXPECT_THAT(problem.variable_bounds[2], FieldsAre(0, 5));
  EXPECT_THAT(problem.variable_bounds[4], FieldsAre(4, 4));
  EXPECT_THAT(problem.variable_bounds[last.index()], FieldsAre(-inf, 9));
  EXPECT_EQ(grid(1, 0).index(), 5);
  EXPECT_FALSE(problem.objective);
}

TEST(Model, RelationsKeepANumberAsTheirBound) {
  Model model;
  const auto x = model.variables(2);
  model.subject_to(x[0] == 3, "c");
  model.subject_to(4 <= x[0], {.name = "c", .scale = 2});
  model.subject_to(x[0] >= x[1], std::string("order"));
  model.subject_to(x[0] <= x[1]);
  model.subject_to(1 <= x[1] <= 2);
  model.subject_to(2 >= x[1] >= 1, "c");
  const Constraint last = model.subject_to({x[0] * x[1], {-1, 1}});
  model.set_bounds(last, {-2, 1});
  const Problem problem = model.problem();
  EXPECT_THAT(problem.constraint_bounds,
              ElementsAre(FieldsAre(3, 3), FieldsAre(4, inf), FieldsAre(0, inf), FieldsAre(-inf, 0), FieldsAre(1, 2),
                          FieldsAre(1, 2), FieldsAre(-2, 1)));
  EXPECT_THAT(constraints_at(problem, {5, 7}), ElementsAre(5, 5, -2, -2, 7, 7, 35));
  EXPECT_THAT(problem.constraint_names, ElementsAre("c[0]", "c[1]", "order", "", "", "c[2]", ""));
  EXPECT_THAT(problem.scales.constraints, ElementsAre(0, 2, 0, 0, 0, 0, 0));
}

// What could be misread does not compile.
template <class A, class B, class C>
constexpr bool rises = requires(Model model, A a, B b, C c) {
  model.subject_to(a <= b <= c);
};
template <class X>
constexpr bool turns = requires(Model model, X x) {
  model.subject_to(0 <= x >= 1);
};
template <class X>
constexpr bool is_strict = requires(Model model, X x) {
  model.subject_to(x < 1);
};
template <class X>
constexpr bool joins = requires(Model model, X x) {
  model.subject_to(0 <= x && x <= 1);
};
static_assert(rises<int, Expression, double>);
static_assert(rises<Expression, Expression, double> && rises<double, Expression, Expression>);
static_assert(!turns<Expression> && !is_strict<Expression> && !joins<Expression>);
static_assert(!std::is_constructible_v<bool, Relation> && !std::is_constructible_v<bool, Condition>);
static_assert(std::ranges::random_access_range<Variables>);
static_assert(!std::is_assignable_v<Expression, double> && std::is_assignable_v<Expression&, double>);
static_assert(!std::is_constructible_v<Relation, Expression>);

TEST(Model, AnyRangeServesForNumbersOrExpressions) {
  Model model;
  const auto x = model.variables(3, {.start = std::array{1, 2, 4}});
  const Function first({.arguments = 3, .value = [](In a) { return a[0]; }, .gradient = [](In, Out g) { g[0] = 1; }});
  const std::array formulas{sum({x.front(), x.back()}), sum(std::vector(x.begin() + 1, x.end())), first(x),
                            dot(x, std::array{1, 0, 2}), if_else(x[0] > 0 && x.size() > 5, 1, clamp(x[2], 0, 3))};
  EXPECT_THAT(values(formulas, {.x = model.problem().start}), ElementsAre(5, 6, 1, 9, 3));
  EXPECT_THAT(values({x[2], dot({1, 2, 3}, x)}, {.x = model.problem().start}), ElementsAre(4, 17));
  EXPECT_THAT([&] { model.set_start(x, Doubles{1}); }, fails_with("3 entries", "1 numbers"));
}

TEST(Model, HandlesReadTheirValuesAndMultipliers) {
  // At the optimum (2, 1, 0) the slopes of -f are (-2, -1, 1) in a, b and c.
  Model model;
  const auto a = model.variable({.upper = 2});
  const auto b = model.variable();
  const auto c = model.variable({.lower = 0});
  const Constraint budget = model.subject_to(a + b <= 3);
  const Expression profit = 2 * a + b - c;
  model.maximize(profit);
  const Result result = solve(model.problem());
  EXPECT_THAT((Doubles{a.value(result), b.value(result), profit.value(result), result.objective, budget.value(result)}),
              Pointwise(DoubleNear(1e-6), {2.0, 1.0, 5.0, 5.0, 3.0}));
  EXPECT_THAT((Doubles{budget.multiplier(result), a.upper_multiplier(result), c.lower_multiplier(result),
                       a.lower_multiplier(result)}),
              Pointwise(DoubleNear(1e-6), {1.0, 1.0, 1.0, 0.0}));
}

TEST(Model, ParametersReachASolverThatIsAlreadyMade) {
  Model model;
  const auto x = model.variables(2);
  const auto target = model.parameters(2, {1, 2});
  const auto weight = model.parameter(1);
  model.subject_to(x[0] == exp(weight) * target[0]);
  model.minimize(weight * pow(x[1] - target[1], 2) + x[1] * x[1]);
  Solver solver(model.problem());
  Result result = solver.solve();
  EXPECT_THAT(x.value(result), Pointwise(DoubleNear(1e-7), {std::exp(1.0), 1.0}));
  solver.warm_start(result);  // So the first point is the last one that was evaluated.
  model.set_value(weight, 3);
  model.set_value(target, {0.5, 4});
  result = solver.solve();
  EXPECT_THAT(x.value(result), Pointwise(DoubleNear(1e-7), {std::exp(3.0) / 2, 3.0}));
}

TEST(Model, ProblemsAndHandlesOutliveTheirModelAndItsGrowth) {
  Problem earlier;
  Problem later;
  Expression x;
  {
    Model model;
    x = model.variable();
    model.minimize(pow(x - model.parameter(3), 2));
    earlier = model.problem();
    Model moved = std::move(model);
    moved.subject_to(x + pow(moved.variable({.start = 1}), 2) <= moved.parameters(1000, 2)[999]);
    later = moved.problem();
  }
  EXPECT_NEAR(x.value(solve(earlier)), 3, 1e-7);
  EXPECT_NEAR(x.value(solve(later)), 2, 1e-6);
}

TEST(ModelThreads, SolveOneProblemAtOnce) {
  Model model;
  const auto x = model.variables(200, {.start = 1});
  Expression cost = 0;
  for (int k = 0; k < 200; ++k) cost += cosh(x[k] - k / 100.0);
  model.minimize(cost);
  const Problem problem = model.problem();
  Result other;
  std::thread thread([&] { other = solve(problem); });
  const Result result = solve(problem);
  thread.join();
  EXPECT_NEAR(result.objective, 200, 1e-9);
  EXPECT_EQ(other.x, result.x);
}

TEST(Model, AChainOfShortLinksHangsAsACatenaryAndHasNoApex) {
  // A length of 2·sinh(1) over a span of 2 sags by cosh(1) - 1.
  constexpr int n = full_or_small(2000, 400);
  Model model;
  const auto p = model.variables({n + 1, 2});
  Expression height = 0;
  for (int k = 0; k < n; ++k) {
    model.subject_to(pow(p(k + 1, 0) - p(k, 0), 2) + pow(p(k + 1, 1) - p(k, 1), 2) <=
                     std::pow(2 * std::sinh(1) / n, 2));
    height += p(k, 1);
  }
  for (const Expression& end : {p(0, 0), p(0, 1), p(n, 0) - 2, p(n, 1)}) model.subject_to(end == 0);
  model.minimize(height);
  const Result result = solve(model.problem());
  EXPECT_NEAR(p(n / 2, 1).value(result), 1 - std::cosh(1), 1e-5);
  EXPECT_THAT(result.message, Not(HasSubstr("apex")));
}

TEST(ModelMistakes, AVariableOfAnotherModelIsNamed) {
  Model model;
  Model other;
  const auto x = model.variable({.name = "x"});
  const auto y = other.variables(3, {.name = "y"});
  EXPECT_THAT([&] { (void)(x + sin(y[2])); }, fails_with("variable 0 (x)", "variable 2 (y[2])", "different models"));
  EXPECT_THAT([&] { (void)if_else(x > 0, 1, y[1]); }, fails_with("y[1]", "different models"));
  EXPECT_THAT([&] { model.subject_to(2 * y[1] <= 1, "cap"); }, fails_with("(cap)", "y[1]", "another model"));
  EXPECT_THAT([&] { model.minimize(y[0]); }, fails_with("the objective", "y[0]", "another model"));
  EXPECT_THAT([&] { model.set_start(y, 1); }, fails_with("y[0]", "another model"));
  EXPECT_THAT([&] { model.set_bounds(other.subject_to(y[0] <= 1, "row"), {}); }, fails_with("(row)", "this model"));
  EXPECT_THAT([&] { (void)y[2].value({.x = {1}}); }, fails_with("y[2]", "another model"));
}

TEST(ModelMistakes, AnIndexOutOfRangeIsNamed) {
  Model model;
  const auto x = model.variables(3, {.name = "x"});
  const auto grid = model.variables({2, 4});
  EXPECT_THAT([&] { (void)x[3]; }, fails_with("index 3", "for x", "3 entries"));
  EXPECT_THAT([&] { (void)x[-1]; }, fails_with("index -1"));
  EXPECT_THAT([&] { (void)grid(0, 4); }, fails_with("(0, 4)", "starts at variable 3", "2 x 4"));
  EXPECT_THAT([&] { (void)grid(1); }, fails_with("(1)", "2 x 4"));
  EXPECT_THAT([&] { (void)dot(x, grid); }, fails_with("3 and 8"));
  EXPECT_THAT([&] { (void)model.variables(-2, {.name = "z"}); }, fails_with("z cannot have -2"));
  EXPECT_THAT([&] { (void)model.variables(3, {.start = {1, 2}, .name = "z"}); }, fails_with("z has 3", "start has 2"));
}

TEST(ModelMistakes, ABadNumberIsNamedAndChangesNothing) {
  Model model;
  const auto x = model.variables(2, {.name = "x"});
  const auto p = model.parameters(2, 1, "p");
  model.subject_to(x[0] <= 1, "row");
  EXPECT_THAT([&] { model.subject_to(x[0] + sin(not_a_number * x[1]) <= 1, "row"); },
              fails_with("constraint 1 (row[1])", "NaN", "x[1]"));
  EXPECT_THAT([&] { model.subject_to(x[0] <= not_a_number); }, fails_with("constraint 1", "NaN"));
  EXPECT_THAT([&] { model.subject_to(2 <= x[0] <= 1); }, fails_with("constraint 1", "2 above its upper bound 1"));
  EXPECT_THAT([&] { model.subject_to(6e23 * x[0] <= 6e23); }, fails_with("constraint 1", "6e+23", "infinite side"));
  EXPECT_THAT([&] { model.minimize(x[0] / 0); }, fails_with("the objective", "division by zero"));
  EXPECT_THAT([&] { model.minimize(inf * x[0]); }, fails_with("the objective", "infinite"));
  EXPECT_THAT([&] { model.minimize(not_a_number); }, fails_with("the objective", "nan"));
  EXPECT_THAT(
      [&] {
        (void)model.variables(2, {.lower = {0, 3}, .upper = 2, .name = "z"});
      },
      fails_with("variable 3 (z[1])", "3 above its upper bound 2"));
  EXPECT_THAT([&] { (void)model.variable({.start = inf}); }, fails_with("variable 2", "start inf"));
  EXPECT_THAT([&] { (void)model.variable({.scale = -1}); }, fails_with("variable 2", "scale -1"));
  EXPECT_THAT([&] { model.set_value(p, {5, not_a_number}); }, fails_with("parameter 1 (p[1])", "nan"));
  EXPECT_THAT([&] { model.set_value(x[1], 1); }, fails_with("x[1]", "expected a parameter"));
  EXPECT_THAT([&] { model.set_bounds(x[1] + 1, {}); }, fails_with("a formula of", "expected a variable"));
  EXPECT_THAT(p.value({}), ElementsAre(1, 1));
  EXPECT_THAT(model.problem().variable_names, ElementsAre("x[0]", "x[1]"));
  EXPECT_THAT(model.problem().constraint_names, ElementsAre("row"));
}

TEST(ModelMistakes, AConstraintWithoutVariablesMustHold) {
  Model model;
  EXPECT_THAT([&] { (void)model.problem(); }, fails_with("no variables"));
  const auto x = model.variables(2);
  model.minimize(pow(x[0] - 1, 2) + pow(x[1], 2));
  EXPECT_THAT([&] { model.subject_to(0 * x[0] >= 1, "empty"); }, fails_with("(empty)", "cannot hold", "1 <= 0"));
  model.subject_to(Expression(0.1) + 0.2 == 0.3);
  const auto stock = model.parameter(1);
  model.subject_to(stock >= 0, "stock");
  EXPECT_NEAR(x[0].value(solve(model.problem())), 1, 1e-7);
  model.set_value(stock, -1);
  const Result result = solve(model.problem());
  EXPECT_EQ(result.status, Status::infeasible);
  EXPECT_THAT(result.message, HasSubstr("(stock)"));
  model.subject_to(x[0] + x[1] + 2 <= x[1] + x[0], "cancelled");
  EXPECT_THAT([&] { (void)model.problem(); }, fails_with("constraint 2 (cancelled)", "cannot hold"));
}

TEST(ModelMistakes, AFunctionNeedsItsCallbacksAndItsArguments) {
  const auto value = [](In a) { return a[0]; };
  EXPECT_THAT([&] { Function({.value = value, .name = "table"}); }, fails_with("table", "gradient"));
  const Function f({.value = value, .gradient = [](In, Out g) { g[0] = 1; }, .name = "table"});
  EXPECT_THAT([&] { (void)f(1, 2); }, fails_with("table takes 1 arguments, not 2"));
}

}  // namespace
}  // namespace eipa::test
