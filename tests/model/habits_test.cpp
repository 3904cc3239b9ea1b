// What a C++ user expects to be able to write.

#include <Eigen/Core>
#include <eipa/eigen.hpp>
#include <sstream>

#include "support/evaluation.hpp"

namespace eipa::test {
namespace {

std::string printed(const auto& value) { return (std::ostringstream() << value).str(); }

TEST(Habits, AModelSolvesItselfAgainAfterAnyChange) {
  Model model;
  const Variables x = model.variables(3);
  model.minimize(pow(x[0] - 1, 2) + pow(x[1] - 2, 2) + pow(x[2] - 3, 2));
  const auto expect_solution = [&](const Doubles& expected) {
    EXPECT_THAT(x.value(model.solve({.tolerance = 1e-10})), Pointwise(DoubleNear(1e-6), expected));
  };
  expect_solution({1, 2, 3});
  model.set_bounds(x, 0, {0.5, 5, 5});
  expect_solution({0.5, 2, 3});
  const std::vector<Constraint> caps = model.subject_to(x <= Doubles{9, 1, 9}, "cap");
  expect_solution({0.5, 1, 3});
  model.set_bounds(caps, -inf, {9, 9, 2});
  expect_solution({0.5, 2, 2});
  const Result cold = model.solve();
  EXPECT_NEAR(caps[2].multiplier(cold), 2, 1e-6);
  EXPECT_LT(model.solve_from(cold).iterations, cold.iterations);
  EXPECT_EQ(model.solve().iterations, cold.iterations);
}

TEST(Habits, EigensVectorsAndBlocksOfParametersMakeConstraints) {
  Model model;
  const Variables x = model.variables(2);
  const Variables y = model.variables(2);
  const Eigen::Vector2d b(3, 1);
  model.subject_to(Eigen::Matrix2d{{1, 1}, {1, -1}} * to_vector(x), b, b);
  model.subject_to(y == model.parameters(2, {7, 8}));
  EXPECT_THAT(model.solve().x, Pointwise(DoubleNear(1e-6), Doubles{2, 1, 7, 8}));
}

TEST(Habits, AMistakeInOneEntryChangesNone) {
  Model model;
  const Variables x = model.variables(2, {.name = "x"});
  EXPECT_THAT([&] { model.set_bounds(x, {0, 2}, 1); }, fails_with("x[1]"));
  EXPECT_THAT([&] { model.subject_to(x, {0, 2}, 1); }, fails_with("constraint 1"));
  EXPECT_THAT([&] { model.subject_to(x <= Doubles{1}); }, fails_with("x has 2 entries"));
  EXPECT_EQ(model.problem().variable_bounds[0].upper, inf);
  EXPECT_TRUE(model.problem().constraint_bounds.empty());
}

TEST(Habits, ARangeMayHaveParametersForItsEnds) {
  Model model;
  const Expression x = model.variable();
  const Expression least = model.parameter(4);
  const Expression most = model.parameter(6);
  const Constraint range = model.subject_to(least <= 2 * x <= most, "range");
  model.subject_to(100 >= x >= -most);
  model.minimize(pow(x, 2));
  Result result = model.solve();
  EXPECT_NEAR(range.value(result), 4, 1e-6);
  EXPECT_NEAR(range.multiplier(result), -2, 1e-6);
  model.set_value(least, -8);
  model.minimize(pow(x - 5, 2));
  result = model.solve();
  EXPECT_NEAR(range.value(result), 6, 1e-6);
  EXPECT_NEAR(range.multiplier(result), 2, 1e-6);
  EXPECT_THROW(model.set_bounds(range, {0, 1}), ModelError);
  EXPECT_THROW(model.subject_to(least >= x <= most), ModelError);
}

TEST(Habits, StatusesResultsAndFormulasPrint) {
  Model model;
  const Variables x = model.variables(2, {.name = "x"});
  const Expression p = model.parameter(2, "p");
  EXPECT_EQ(printed((x[0] - (x[1] + 1.5)) / (p * x[0]) + pow(sin(x[1]), 3)),
            "(x[0] - (x[1] + 1.5)) / (p * x[0]) + pow(sin(x[1]), 3)");
  Expression shared = x[0];
  for (int level = 0; level < 100; ++level) shared = shared * shared;
  EXPECT_THAT(printed(shared), EndsWith("..."));
  model.minimize(pow(x[0] - p, 2) + pow(x[1], 2) + 7);
  const Result result = model.solve();
  EXPECT_EQ(printed(result.status), "solved");
  EXPECT_THAT(printed(result), AllOf(StartsWith("solved: "), HasSubstr("objective 7,")));
}

}  // namespace
}  // namespace eipa::test
