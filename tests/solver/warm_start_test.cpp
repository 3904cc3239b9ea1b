#include <numbers>

#include "support/formula.hpp"
#include "support/testing.hpp"

namespace eipa::test {
namespace {

TEST(WarmStart, TakesFewerIterationsAfterASmallChange) {
  for (const double state : {1.01, 0.99}) {
    Solver solver(control_problem(100));
    const Result first = solver.solve();
    std::vector<Bounds> bounds = solver.problem().variable_bounds;
    bounds[0] = {state, state};
    solver.set_variable_bounds(bounds);
    const Result cold = solver.solve();
    solver.warm_start(first);
    const Result warm = solver.solve();

    ASSERT_EQ(warm.status, Status::solved);
    EXPECT_EQ(warm.x[0], state);
    EXPECT_NEAR(warm.objective, cold.objective, 1e-6);
    EXPECT_LT(warm.iterations, cold.iterations);
    EXPECT_EQ(warm.phases.analysis, 0) << "the analysis is kept";
  }
}

/// Minimises Σ (x[k] - target)² + u[k]² with x[k + 1] = x[k] + u[k] over ten steps. From x[0] the least cost is all but
/// the golden ratio times (x[0] - target)².
Problem integrator(double state, double target, bool is_state_fixed) {
  constexpr int steps = 10;
  std::vector<Row> rows;
  for (int k = 0; k < steps; ++k)
    rows.push_back({[k](const Numbers& x) { return x[k + 1] - x[k] - x[steps + 1 + k]; }, {0, 0}});
  std::vector<Bounds> bounds(2 * steps + 1, {-9, 9});
  if (is_state_fixed) {
    bounds[0] = {state, state};
  } else {
    rows.push_back({[](const Numbers& x) { return x[0]; }, {state, state}});
  }
  const auto cost = [target](const Numbers& x) {
    auto sum = square(x[0] - target);
    for (int k = 1; k <= steps; ++k) sum = sum + square(x[k] - target) + square(x[steps + k]);
    return sum;
  };
  return make_problem(std::vector<double>(bounds.size()), bounds, cost, rows);
}

TEST(WarmStart, AControllerAtRestAnswersADisturbance) {
  for (const bool is_fixed : {false, true}) {
    for (double rest = 1e-4; rest > 1e-25; rest /= full_or_small(10, 10'000'000)) {
      const Result settled = solve(integrator(rest, 0, is_fixed));
      for (const auto& [state, target] : {std::pair(1.0, 0.0), std::pair(rest, 1.0)}) {
        Solver solver(integrator(state, target, is_fixed));
        const Result cold = solver.solve();
        solver.set_start(settled.x);
        const Result without_multipliers = solver.solve();
        solver.warm_start(settled);
        const Result warm = solver.solve();
        for (const Result& result : {cold, without_multipliers, warm}) {
          EXPECT_EQ(result.status, Status::solved) << rest << " " << target;
          EXPECT_NEAR(result.objective, std::numbers::phi * std::pow(state - target, 2), 1e-6) << rest << " " << target;
        }
      }
    }
  }
}

TEST(WarmStart, ATinyVariableStaysAccurateBesideOneThatLeavesZero) {
  // Lennard-Jones's potential has its least value, -1, at the distance `rest`.
  const auto beside_a_row = [](double rest, double side) {
    const auto energy = [rest](const Numbers& x) {
      const Number near = pow(1 / rest * x[0], -6);
      return square(near) - 2 * near + square(x[1]);
    };
    return make_problem({1.1e-9, 1e-12}, {{0, inf}, {}}, energy,
                        {{[](const Numbers& x) { return x[1]; }, {side, side}}});
  };
  Solver solver(beside_a_row(1.5e-9, 1));
  EXPECT_NEAR(solver.solve().x[0], 1.5e-9, 1e-15);
  solver.warm_start(solve(beside_a_row(1e-9, 0)));
  EXPECT_NEAR(solver.solve().x[0], 1.5e-9, 1e-15);
}

TEST(WarmStart, SurvivesMultipliersThatAreFarOff) {
  Solver solver(hs71());
  solver.set_start({1, 5, 5, 1}, {.y = {1e6, -1e6}, .zl = {-1, 1e8, 0, 0}});
  const Result result = solver.solve();
  EXPECT_TRUE(result.solved()) << result.message;
  EXPECT_LE(result.violation, 1e-8);
}

TEST(Solver, TakesBoundsThatChangeTheStructure) {
  // The nearest point to (1, 2).
  Solver solver(make_problem({0, 0}, {}, [](const Numbers& x) { return square(x[0] - 1) + square(x[1] - 2); },
                             {{[](const Numbers& x) { return x[0] + x[1]; }, {}}}));
  EXPECT_NEAR(solver.solve().objective, 0, 1e-8);
  solver.set_constraint_bounds({{1, 1}});
  EXPECT_NEAR(solver.solve().objective, 2, 1e-8);
  solver.set_variable_bounds({{1, 1}, {}});
  EXPECT_NEAR(solver.solve().objective, 4, 1e-8);
}

TEST(Solver, ReportsAWrongLengthAndRecovers) {
  Solver solver(hs71());
  solver.set_start({1, 2});
  EXPECT_THAT(solver.solve().message, HasSubstr("has 2 entries, but the problem has 4 variables"));
  solver.set_start({1, 5, 5, 1}, {.y = {0}});
  EXPECT_THAT(solver.solve().message, HasSubstr("start_multipliers.y has 1 entries"));
  solver.set_start({1, 5, 5, 1});
  EXPECT_NEAR(solver.solve().objective, hs71_objective, 1e-6);
}

}  // namespace
}  // namespace eipa::test
