// A model that changes, beside its solvers, its results and the formulas that it has dropped.

#include <thread>

#include "support/evaluation.hpp"

namespace eipa::test {
namespace {

/// The nearest point to (p, p) in a box.
struct Box {
  Box() { model.minimize(distance); }

  Model model;
  Variables x = model.variables(2, {.lower = 0, .upper = 10});
  Expression p = model.parameter(20);
  Constraint total = model.subject_to(sum(x) <= 100);
  Expression distance = pow(x[0] - p, 2) + pow(x[1] - p, 2);
};

TEST(KeptSolver, TakesTheLaterOfItsOwnBoundsAndItsModels) {
  Box box;
  Solver solver(box.model.problem());
  box.model.set_bounds(box.x[0], {0, 5});
  EXPECT_THAT(solver.solve().x, is_near({5, 10}));
  box.model.set_bounds(box.x[0], {0, 4});
  solver.set_variable_bounds({{0, 1}, {0, 2}});
  EXPECT_THAT(solver.solve().x, is_near({1, 2}));
  box.model.set_bounds(box.x[1], {7, 7});
  EXPECT_EQ(solver.problem().variable_bounds[1].lower, 7);
  EXPECT_THAT(solver.solve().x, is_near({1, 7}));
  box.model.set_bounds(box.total, {-inf, 7.5});
  EXPECT_THAT(solver.solve().x, is_near({0.5, 7}));
}

TEST(KeptSolver, TakesANewStart) {
  Model model;
  const auto x = model.variables(2, {.start = 1});
  model.minimize(pow(x[0] * x[0] - 4, 2) + pow(x[1] * x[1] - 4, 2));
  Solver solver(model.problem());
  const Result first = solver.solve();
  solver.warm_start(first);
  model.set_start(x[1], -3);
  EXPECT_THAT(solver.solve().x, is_near({2, -2}));
  model.set_start(x, -3);
  solver.warm_start(first);
  EXPECT_THAT(solver.solve().x, is_near({2, 2}));
}

TEST(KeptSolver, RefusesANewStructureAndHandsItsResultOn) {
  const std::vector<std::function<void(Box&)>> changes{[](Box& box) {
                                                         (void)box.model.variable({1, 1});
                                                       },
                                                       [](Box& box) { box.model.subject_to(box.x[1] <= 50); },
                                                       [](Box& box) { box.model.maximize(box.x[0] + box.x[1]); }};
  for (const auto& change : changes) {
    Box box;
    Solver solver(box.model.problem());
    (void)box.model.parameter(1);
    const Result first = solver.solve();
    ASSERT_TRUE(first.solved());
    change(box);
    const Result refused = solver.solve();
    EXPECT_EQ(refused.status, Status::invalid_problem);
    EXPECT_THAT(refused.message, HasSubstr("model.problem()"));
    solver = Solver(box.model.problem());
    solver.warm_start(first);
    EXPECT_THAT(box.x.value(solver.solve()), is_near({10, 10}));
  }
}

TEST(KeptSolver, BeginsWithTheProblemAsItWasTaken) {
  Box box;
  const Problem taken = box.model.problem();
  box.model.set_bounds(box.x[0], {0, 5});
  EXPECT_THAT(solve(taken).x, is_near({10, 10}));
  EXPECT_THAT(Solver(taken).solve().x, is_near({10, 10}));
  box.model.minimize(box.x[0]);
  EXPECT_THAT(Solver(taken).solve().x, is_near({10, 10}));
}

TEST(ModelThreads, ASolverFollowsBoundsThatAnotherThreadSets) {
  Box box;
  Solver solver(box.model.problem());
  std::thread thread([&] {
    for (int k = 0; k < 5; ++k) EXPECT_TRUE(solver.solve().solved());
  });
  for (int k = 1000; k >= 3; --k) box.model.set_bounds(box.x[0], {0, static_cast<double>(k)});
  thread.join();
  EXPECT_THAT(solver.solve().x, is_near({3, 10}));
}

TEST(ModelResults, KeepTheParametersOfTheirSolve) {
  Box box;
  box.model.set_value(box.p, 4);
  const Result first = solve(box.model.problem());
  const ModelSensitivity sensitivity = box.model.sensitivity(first);
  box.model.set_value(box.p, 6);
  const Expression newer = box.model.parameter(3);
  Expression long_formula = newer;
  for (int k = 0; k < 100; ++k) long_formula += box.p;
  EXPECT_THAT(values({box.p, box.distance, newer * box.p, long_formula}, first), is_near({4, 0, 12, 403}));
  EXPECT_THAT(values({box.p, box.distance, long_formula}, sensitivity.predict()), is_near({6, 0, 603}));
}

TEST(ModelResults, OfAnotherModelAreRefused) {
  const Box box;
  const Problem plain{.start = {1, 1}, .objective = [](In x) { return x[0] * x[0] + x[1] * x[1]; }};
  for (const Result& other : {solve(Box().model.problem()), solve(plain)}) {
    const auto refusal = fails_with<std::invalid_argument>("not of this model");
    EXPECT_THAT([&] { (void)box.x.value(other); }, refusal);
    EXPECT_THAT([&] { (void)box.x[0].upper_multiplier(other); }, refusal);
    EXPECT_THAT([&] { (void)box.total.multiplier(other); }, refusal);
    EXPECT_THAT([&] { (void)box.model.sensitivity(other); }, refusal);
    EXPECT_THAT([&] { Sensitivity(box.model.problem(), other); }, refusal);
    Solver solver(box.model.problem());
    solver.warm_start(other);
    EXPECT_THAT(solver.solve().message, HasSubstr("not of this model"));
    solver.set_start(other.x, {other.y, other.zl, other.zu});
    EXPECT_TRUE(solver.solve().solved());
  }
}

/// x², which holds a share of `token` for as long as anything may call it.
Function square_holding(const std::shared_ptr<int>& token) {
  return Function(
      {.value = [token](In a) { return a[0] * a[0]; }, .gradient = [](In a, Out slope) { slope[0] = 2 * a[0]; }});
}

TEST(ModelMemory, FormulasThatNothingHoldsAreFreed) {
  const auto token = std::make_shared<int>();
  constexpr int rounds = 20'000;
  {
    Model model;
    const auto x = model.variable();
    for (int k = 0; k < rounds; ++k) {
      Expression cost = square_holding(token)(x - k);
      for (int term = 0; term < 5; ++term) cost += sin(x);
      model.minimize(cost);
    }
    EXPECT_LT(token.use_count(), rounds / 10);
    (void)model.problem();
    EXPECT_LT(token.use_count(), 30);
  }
  EXPECT_EQ(token.use_count(), 1);
}

TEST(ModelMemory, WhatIsHeldKeepsItsMeaningAmongGarbage) {
  constexpr int n = 120;
  const Function square = square_holding(nullptr);
  auto model = std::make_unique<Model>();
  const Expression p = model->parameter(1);
  const auto litter = [&] {
    for (int k = 0; k < 500; ++k) (void)square(p + k);
  };
  litter();
  const auto x = model->variables(n);
  std::vector<Expression> totals{0};
  for (int k = 0; k < n; ++k) {
    litter();
    totals.push_back(totals.back() + square(x[k]));
    model->subject_to(x[k] == (k + 1) * p / n);
  }
  model->minimize(pow(sum(x), 2));
  const Result result = solve(model->problem());
  const ModelSensitivity sensitivity = model->sensitivity(result);
  model.reset();
  for (int k = 0; k < 50; ++k) litter();
  for (int k = 0; k <= n; ++k) EXPECT_NEAR(totals[k].value(result), k * (k + 1.0) * (2 * k + 1) / (6 * n * n), 1e-6);
  EXPECT_NEAR(sensitivity.forward(p).objective, 2 * std::pow((n + 1) / 2.0, 2), 1e-4);
}

}  // namespace
}  // namespace eipa::test
