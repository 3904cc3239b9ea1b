#include "support/formula.hpp"
#include "support/testing.hpp"

namespace eipa::test {
namespace {

TEST(Api, SumsRepeatedEntriesAndTakesEitherTriangle) {
  // x² + xy + y² - 3x has its minimum at (2, -1), which Newton's method reaches in one step.
  const Result result =
      solve({.start = {0, 0},
             .objective = [](In x) { return x[0] * x[0] + x[0] * x[1] + x[1] * x[1] - 3 * x[0]; },
             .gradient =
                 [](In x, Out g) {
                   g[0] = 2 * x[0] + x[1] - 3;
                   g[1] = x[0] + 2 * x[1];
                 },
             .hessian = {{{0, 0}, {0, 1}, {1, 1}, {0, 0}, {1, 1}},
                         [](In, double weight, In, Out v) { std::fill(v.begin(), v.end(), weight); }}},
            {.method = Method::paper_newton});
  EXPECT_EQ(result.iterations, 1);
  EXPECT_NEAR(result.objective, -3, 1e-12);
}

TEST(Api, IsSilentWithoutASinkAndLogsEachIterationWithOne) {
  ::testing::internal::CaptureStdout();
  ::testing::internal::CaptureStderr();
  std::vector<std::string> lines;
  EXPECT_TRUE(solve(hs71(), {.step = Step::sparse_qr}).solved());
  const Result result = solve(hs71(), {.step = Step::sparse_qr, .log = [&](auto line) { lines.emplace_back(line); }});
  EXPECT_EQ(::testing::internal::GetCapturedStdout() + ::testing::internal::GetCapturedStderr(), "");

  for (Index number = 0; number <= result.iterations; ++number) {
    EXPECT_THAT(lines, Contains(ContainsRegex("^ *" + std::to_string(number) + " ")));
  }
}

TEST(Api, ASolverRepeatsItsIteratesAndFollowsItsOptions) {
  Solver solver(control_problem(50), {.step = Step::sparse_qr});
  const Result first = solver.solve();
  ASSERT_TRUE(first.solved());
  EXPECT_EQ(solver.solve().x, first.x);
  solver.options().step = Step::extended;
  const Result other = solver.solve();
  EXPECT_EQ(other.qr_factorizations, 0);
  EXPECT_NEAR(other.objective, first.objective, 1e-8);
}

TEST(Options, AreSetFromText) {
  Options options;
  EXPECT_EQ(set_option(options, "step", "sparse_qr"), std::nullopt);
  EXPECT_EQ(set_option(options, "iteration_limit", "1e4"), std::nullopt);
  EXPECT_EQ(set_option(options, "scaling", "false"), std::nullopt);
  EXPECT_EQ(options.step, Step::sparse_qr);
  EXPECT_EQ(options.iteration_limit, 10000);
  EXPECT_FALSE(options.scaling);
  for (const OptionDescription& option : describe_options()) {
    EXPECT_EQ(set_option(options, option.name, option.default_value), std::nullopt);
  }
  EXPECT_EQ(options.step, Step::automatic);
}

TEST(Options, ErrorsNameTheOptionTheValueAndTheRule) {
  Options options;
  EXPECT_THAT(set_option(options, "tolerence", "1"), Optional(HasSubstr("nearest is tolerance")));
  EXPECT_THAT(set_option(options, "tolerance", "nan"), Optional(HasSubstr("'nan', but must be a number > 0")));
  EXPECT_THAT(set_option(options, "iteration_limit", "2.5"), Optional(HasSubstr("an integer")));
  EXPECT_THAT(set_option(options, "scaling", "ys"), Optional(HasSubstr("one of no, yes")));
  EXPECT_EQ(options.tolerance, Options().tolerance);
  EXPECT_THAT(solve(hs71(), {.bound_fraction = 2}).message, HasSubstr("bound_fraction is '2'"));
}

}  // namespace
}  // namespace eipa::test
