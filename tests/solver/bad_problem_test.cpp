// A problem that breaks a rule, or a callback that throws, gives a status and a message that says where.

#include <stdexcept>

#include "support/formula.hpp"
#include "support/testing.hpp"

namespace eipa::test {
namespace {

TEST(BadProblem, IsRefusedWithTheIndexBeforeAnyCallbackRuns) {
  static const double nan = std::nan("");
  const std::vector<std::pair<const char*, void (*)(Problem&)>> faults{
      {"no variables", [](Problem& p) { p.start.clear(); }},
      {"start of variable 2 is nan", [](Problem& p) { p.start[2] = nan; }},
      {"start of variable 0 is -inf", [](Problem& p) { p.start[0] = -inf; }},
      {"variable 3 has the lower bound 6 above its upper bound 5", [](Problem& p) { p.variable_bounds[3].lower = 6; }},
      {"variable 1 has a bound that is NaN", [](Problem& p) { p.variable_bounds[1].upper = nan; }},
      {"constraint 1 has the lower bound 41 above", [](Problem& p) { p.constraint_bounds[1].lower = 41; }},
      {"constraint 0 has a bound that is NaN", [](Problem& p) { p.constraint_bounds[0].lower = nan; }},
      {"constraint 0 has the lower bound inf", [](Problem& p) { p.constraint_bounds[0].lower = inf; }},
      {"variable 2 has the upper bound -1e+19",
       [](Problem& p) {
         p.variable_bounds[2] = Bounds{-inf, -1e19};
       }},
      {"variable_bounds has 3 entries", [](Problem& p) { p.variable_bounds.pop_back(); }},
      {"variable_names has 5 entries", [](Problem& p) { p.variable_names.resize(5); }},
      {"constraint_names has 1 ", [](Problem& p) { p.constraint_names.resize(1); }},
      {"entry 5 of jacobian.pattern is (2, 1)", [](Problem& p) { p.jacobian.pattern[5].row = 2; }},
      {"entry 0 of jacobian.pattern is (0, -1)", [](Problem& p) { p.jacobian.pattern[0].column = -1; }},
      {"entry 1 of jacobian.pattern is (0, 4294967296)", [](Problem& p) { p.jacobian.pattern[1].column = 1LL << 32; }},
      {"entry 9 of hessian.pattern is (4, 3)", [](Problem& p) { p.hessian.pattern[9].row = 4; }},
      {"entry 10 of hessian.pattern is (0, 1), and (1, 0)",
       [](Problem& p) {
         p.hessian.pattern.push_back({0, 1});
       }},
      {"scales.objective is -1", [](Problem& p) { p.scales.objective = -1; }},
      {"scales.variables has 2 entries", [](Problem& p) { p.scales.variables.assign(2, 1); }},
      {"entry 1 of scales.constraints is inf",
       [](Problem& p) {
         p.scales.constraints = std::vector{1.0, inf};
       }},
      {"no constraints callback", [](Problem& p) { p.constraints = nullptr; }},
      {"no objective", [](Problem& p) { p.objective = nullptr; }}};
  for (const auto& [message, spoil] : faults) {
    Problem problem = hs71();
    spoil(problem);
    const Result result = solve(problem);
    EXPECT_EQ(result.status, Status::invalid_problem) << message;
    EXPECT_THAT(result.message, HasSubstr(message));
    EXPECT_EQ(result.evaluations, 0);
    EXPECT_TRUE(result.x.empty());
  }
}

TEST(BadProblem, IsDescribedWithTheUsersNames) {
  Problem problem = hs71();
  problem.variable_names = {"A", "B", "C", "D"};
  problem.variable_bounds[1] = {2, 1};
  EXPECT_THAT(solve(problem).message, HasSubstr("variable 1 (B)"));
}

/// HS71 with all seven callbacks, one of which throws on a chosen call.
class ThrowingCallback : public ::testing::TestWithParam<std::string> {
 protected:
  ThrowingCallback() {
    arm("objective", problem.objective);
    arm("gradient", problem.gradient);
    arm("constraints", problem.constraints);
    arm("Jacobian", problem.jacobian.values);
    arm("Hessian", problem.hessian.values);
    arm("iteration", options.on_iteration);
    arm("log", options.log);
  }

  template <typename Callback>
  void arm(const std::string& name, Callback& callback) {
    callback = [this, name, inner = callback](auto... arguments) {
      if (has_thrown && name != "log") ++calls_after_the_throw;
      if (name == GetParam() && calls_left-- == 0) {
        has_thrown = true;
        fail();
      }
      return inner(arguments...);
    };
  }

  Problem problem = hs71();
  Options options{.log = [](std::string_view) {}, .on_iteration = [](const Iteration&) { return true; }};
  void (*fail)() = [] { throw std::runtime_error("no licence"); };
  int calls_left = 0;
  bool has_thrown = false;
  int calls_after_the_throw = 0;
};

INSTANTIATE_TEST_SUITE_P(Solver, ThrowingCallback,
                         ::testing::Values("objective", "gradient", "constraints", "Jacobian", "Hessian", "iteration",
                                           "log"),
                         [](const auto& test) { return test.param; });

TEST_P(ThrowingCallback, EndsTheRunWithItsTextAndLeavesTheSolverUsable) {
  for (const Step step : {Step::dense_qr, Step::sparse_qr, Step::extended}) {
    options.step = step;
    Solver solver(problem, options);
    for (const int call : {0, 4}) {
      calls_left = call;
      const Result result = solver.solve();
      EXPECT_EQ(result.status, Status::evaluation_error);
      EXPECT_THAT(result.message, HasSubstr("the " + GetParam() + " callback threw: no licence"));
      EXPECT_EQ(calls_after_the_throw, 0);
      if (result.iterations > 0) {
        EXPECT_EQ(result.x.size(), 4) << "the best point comes back";
      }
      has_thrown = false;
      EXPECT_EQ(solver.solve().x, solve(hs71(), {.step = step}).x);
    }
  }
}

TEST_P(ThrowingCallback, MayThrowAnythingWhichComesBackInTheResult) {
  fail = [] { throw 42; };
  const Result result = solve(problem, options);
  EXPECT_EQ(result.status, Status::evaluation_error);
  EXPECT_THAT(result.message, HasSubstr("the " + GetParam() + " callback threw"));
  ASSERT_NE(result.exception, nullptr);
  EXPECT_THROW(std::rethrow_exception(result.exception), int);
  EXPECT_EQ(solve(problem, options).exception, nullptr);
}

TEST_P(ThrowingCallback, ThatRunsOutOfMemorySaysSo) {
  fail = [] { throw std::bad_alloc(); };
  calls_left = 2;
  EXPECT_EQ(solve(problem, options).status, Status::out_of_memory);
}

}  // namespace
}  // namespace eipa::test
