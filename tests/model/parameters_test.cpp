// A model's sensitivities to its parameters.

#include "support/evaluation.hpp"

namespace eipa::test {
namespace {

template <class Solution>
Doubles all_of(const Solution& solution) {
  Doubles all{solution.objective};
  for (const Doubles* part : {&solution.x, &solution.constraints, &solution.y, &solution.zl, &solution.zu})
    all.insert(all.end(), part->begin(), part->end());
  return all;
}

/// A cart with drag, whose parameters occur in every way. Bounds and rows of each kind are active, and others not.
struct Cart {
  Cart(int steps, Sense sense) : v(model.variables(steps + 1, {.name = "v"})) {
    const auto u = model.variables(steps, {.lower = -0.2, .upper = 0.9, .name = "u"});
    const Function drag({.arguments = 2,
                         .value = [](In a) { return a[1] * std::pow(a[0], 3); },
                         .gradient = [](In a, Out g) { g[0] = 3 * a[1] * a[0] * a[0], g[1] = std::pow(a[0], 3); }});
    const double h = 3.0 / steps;
    const Expression gain = exp(p[2] - 1) + sin(p[1]) / 9;
    model.subject_to(v[0] == p[0]);
    Expression cost = p[3] * p[3];
    for (int k = 0; k < steps; ++k) {
      const Expression push = gain * tanh(u[k]);
      model.subject_to(v[k + 1] == v[k] + h * (push - drag(v[k], p[1])));
      cost += h * (pow(v[k + 1] - (k < 2 * steps / 3 ? p[3] : -0.5), 2) + 0.05 * p[2] * pow(push + u[k], 2));
    }
    energy = model.subject_to(0.1 <= h * dot(u, u) * p[2] <= 0.7);
    model.subject_to(v[steps] <= 5);
    cost += 0.02 * pow(h * sum(v) - p[1], 2);
    sense == Sense::minimize ? model.minimize(cost) : model.maximize(-cost);
  }

  Result solve() const {
    Result result = eipa::solve(model.problem(), {.tolerance = 1e-12});
    EXPECT_TRUE(result.solved()) << result.message;
    return result;
  }

  /// By differences of solves: those of `all_of` the solution, and last that of the output.
  Doubles slopes(int k, const Expression& output) {
    const double value = p[k].value({});
    const auto moved = [&](double step) {
      model.set_value(p[k], value + step);
      const Result result = solve();
      Doubles numbers = all_of(result);
      numbers.push_back(output.value(result));
      model.set_value(p[k], value);
      return numbers;
    };
    return slopes_of(moved, 1e-5);
  }

  Model model;
  Parameters p = model.parameters(4, {0.1, 0.3, 1.1, 1.4}, "p");
  Variables v;
  Constraint energy;
};

TEST(ModelSensitivity, BothModesAgreeWithDifferencesOfSolves) {
  // The longer cart has an extra variable for its sum, and takes the sparse step.
  for (const auto& [steps, sense] : {std::pair{9, Sense::minimize}, {9, Sense::maximize}, {120, Sense::minimize}}) {
    SCOPED_TRACE(steps);
    Cart cart(steps, sense);
    const Result result = cart.solve();
    EXPECT_EQ(std::ssize(result.x), 2 * steps + 1 + (steps > 100));
    EXPECT_GT(cart.energy.multiplier(result), 1e-3);
    EXPECT_GT(std::min(std::ranges::max(result.zl), std::ranges::max(result.zu)), 1e-4);

    ModelSensitivity sensitivity = cart.model.sensitivity(result);
    const Expression output = cart.v[3] * sin(cart.p[1] * cart.v[steps]) + cart.p[0];
    const Doubles by_output = sensitivity.gradient(output);
    SolutionChange weights{0.5, result.x, result.constraints, result.y, result.x, result.x};
    const Doubles by_weights = sensitivity.gradient(weights);
    for (int k = 0; k < 4; ++k) {
      Doubles slopes = cart.slopes(k, output);
      EXPECT_NEAR(by_output[k], slopes.back(), 1e-5);
      slopes.pop_back();
      const Doubles forward = all_of(sensitivity.forward(cart.p[k]));
      EXPECT_THAT(forward, Pointwise(DoubleNear(5e-4), slopes)) << k;
      EXPECT_NEAR(by_weights[k], dot(all_of(weights), forward), 1e-8);
      // Plain variables alone take a shorter way.
      EXPECT_THAT(sensitivity.derivatives({cart.v[3], cart.v[1]}, cart.p[k]),
                  Pointwise(DoubleNear(5e-4), {slopes[4], slopes[2]}));
      EXPECT_THAT(sensitivity.derivatives({cart.v[3], output, 2 * cart.p[k], 7}, cart.p[k]),
                  Pointwise(DoubleNear(1e-8), {forward[4], by_output[k], 2.0, 0.0}));
    }
  }
}

TEST(ModelSensitivity, APredictionIsRightToFirstOrderAndSavesIterations) {
  Cart cart(9, Sense::minimize);
  const Result first = cart.solve();
  ModelSensitivity sensitivity = cart.model.sensitivity(first);
  cart.model.set_value(cart.p, {0.101, 0.302, 1.099, 1.403});
  const Result predicted = sensitivity.predict();
  const Result second = cart.solve();
  EXPECT_FALSE(predicted.solved());
  EXPECT_THAT(all_of(predicted), Pointwise(DoubleNear(1e-4), all_of(second)));
  EXPECT_THAT(all_of(first), Not(Pointwise(DoubleNear(3e-3), all_of(second))));
  Solver solver(cart.model.problem(), {.tolerance = 1e-12});
  solver.warm_start(predicted);
  EXPECT_LT(solver.solve().iterations, second.iterations);
  EXPECT_THAT([&] { (void)cart.model.sensitivity(first); }, fails_with<std::invalid_argument>("has changed"));
}

TEST(ModelSensitivity, AStraightLinesCovarianceIsTheTextbooksInAnyUnits) {
  for (const double unit : {1.0, 1e-6, 1e7}) {
    // With t = 0, 1, 2, 3 and a deviation of 1/2, the normal matrix is 4·[4 6; 6 14].
    Model model;
    const auto line = model.variables(2);
    const auto data = model.parameters(4, {1, 3, 2, 5});
    Expression misfit = 0;
    for (int t = 0; t < 4; ++t) misfit += pow((line[0] + line[1] * unit * t - data[t]) / 0.5, 2) / 2;
    model.minimize(misfit);
    ModelSensitivity sensitivity = model.sensitivity(solve(model.problem()));
    const auto covariance = sensitivity.covariance(line);
    EXPECT_THAT(
        (Doubles{covariance[0][0], covariance[0][1] * unit, covariance[1][0] * unit, covariance[1][1] * unit * unit}),
        Pointwise(DoubleNear(1e-10), {14.0 / 80, -6.0 / 80, -6.0 / 80, 4.0 / 80}));
    // The line is best known at the mean time.
    EXPECT_NEAR(sensitivity.covariance({line[0] + line[1] * unit * 1.5})[0][0], 1.0 / 16, 1e-10);
    EXPECT_THAT(sensitivity.gradient(line[1] * unit), Pointwise(DoubleNear(1e-10), {-0.3, -0.1, 0.1, 0.3}));
  }
}

TEST(ModelSensitivity, ANewerParameterCountsWithItsValueAndMovedBoundsAreNoticed) {
  Model model;
  const auto x = model.variable();
  model.minimize(pow(x - model.parameter(3), 2));
  ModelSensitivity sensitivity = model.sensitivity(solve(model.problem()));
  EXPECT_THAT(sensitivity.gradient(model.parameter(5) * x), Pointwise(DoubleNear(1e-9), {5.0}));
  model.set_bounds(x, {0, 1});
  const Result bounded = solve(model.problem());
  for (const Bounds moved : {Bounds{0, 9}, Bounds{0, inf}, Bounds{0, 0.5}}) {
    model.set_bounds(x, moved);
    EXPECT_THAT([&] { (void)model.sensitivity(bounded); }, fails_with<std::invalid_argument>("bound of variable 0"));
  }
}

TEST(ModelSensitivity, ARowThatBarelyDependsOnTheVariablesSpoilsNothing) {
  Model model;
  const auto x = model.variables(2);
  const auto p = model.parameter(1);
  const Constraint row = model.subject_to(1e-40 * (x[0] + 3 * x[1]) + 2 * p <= 9);
  model.minimize(pow(x[0] - p, 2) + pow(x[0] + x[1], 2));
  const ModelSensitivity sensitivity = model.sensitivity(solve(model.problem()));
  const SolutionChange change = sensitivity.forward(p);
  EXPECT_THAT(change.x, Pointwise(DoubleNear(1e-9), {1.0, -1.0}));
  EXPECT_NEAR(change.constraints[row.index()], 2, 1e-9);
  EXPECT_THAT(sensitivity.gradient({.constraints = {1}}), Pointwise(DoubleNear(1e-9), {2.0}));
}

TEST(ModelSensitivity, TraceAmountsAreNoDegeneracy) {
  // The amounts are in proportion to exp(-potential/t), from 1 down to 1e-11.
  Model model;
  const auto x = model.variables(10, {.lower = 0, .start = 0.1});
  const auto t = model.parameter(1);
  Expression energy = 0;
  double partition = 0;
  double mean = 0;
  for (int i = 0; i < 10; ++i) {
    energy += x[i] * (12 * std::sin(i) / t + log(x[i] / sum(x)));
    partition += std::exp(-12 * std::sin(i));
    mean += 12 * std::sin(i) * std::exp(-12 * std::sin(i));
  }
  model.subject_to(sum(x) == 1);
  model.minimize(energy);
  EXPECT_NEAR(model.sensitivity(solve(model.problem())).derivative(x[4], t),
              std::exp(-12 * std::sin(4)) / partition * (12 * std::sin(4) - mean / partition), 1e-6);
}

TEST(ModelSensitivity, AWarmStartFromRestIsNoDegeneracy) {
  // Each step of this controller leaves 1/φ² of the distance to the target.
  Model model;
  const auto x = model.variables(101);
  const auto u = model.variables(100, {.lower = -9, .upper = 9});
  const auto state = model.parameter(0);
  const auto target = model.parameter(0);
  model.subject_to(x[0] == state);
  Expression cost = 0;
  for (int k = 0; k < 100; ++k) {
    model.subject_to(x[k + 1] == x[k] + u[k]);
    cost += pow(x[k + 1] - target, 2) + pow(u[k], 2);
  }
  model.minimize(cost);
  for (const auto& [residue, next_target] : {std::pair(1e-12, 1.0), std::pair(1e-19, 0.0)}) {
    model.set_value(state, residue);
    model.set_value(target, 0);
    const Result at_rest = model.solve();
    model.set_value(target, next_target);
    EXPECT_NEAR(model.sensitivity(model.solve_from(at_rest)).derivative(x[1], state), (3 - std::sqrt(5)) / 2, 1e-7);
  }
}

TEST(ModelSensitivity, WrongHandlesAreNamed) {
  Cart cart(9, Sense::minimize);
  ModelSensitivity sensitivity = cart.model.sensitivity(cart.solve());
  const auto newer = cart.model.variable({.name = "newer"});
  EXPECT_THAT([&] { (void)sensitivity.forward(cart.v[1]); }, fails_with("v[1]", "expected a parameter"));
  EXPECT_THAT([&] { (void)sensitivity.forward(Model().parameter(1, "q")); }, fails_with("(q)", "another model"));
  EXPECT_THAT([&] { (void)sensitivity.covariance({cart.v[0], newer}); }, fails_with("(newer)"));
  EXPECT_THAT([&] { (void)sensitivity.gradient(newer * 2); }, fails_with("(newer)"));
}

}  // namespace
}  // namespace eipa::test
