#include <numeric>

#include "support/formula.hpp"
#include "support/promises.hpp"
#include "support/testing.hpp"

namespace eipa::test {
namespace {

using Kind = DerivativeError::Kind;

/// Minimise ½|x|² + (Σx)²/2n - Σx with x[2k]·x[2k+1] = 1 and x >= 0. Every entry of the Hessian is nonzero.
/// The constraints force Σx >= n and |x|² >= n, with equality at x = 1, where the objective is 0.
Problem dense_hessian_problem(Index n) {
  const auto sum = [](In v) { return std::accumulate(v.begin(), v.end(), 0.0); };
  const auto size = static_cast<double>(n);
  Problem problem;
  for (Index j = 0; j < n; ++j) {
    problem.start.push_back(2 + std::sin(j));
    problem.jacobian.pattern.push_back({j / 2, j});
  }
  problem.variable_bounds.assign(n, {0, inf});
  problem.constraint_bounds.assign(n / 2, {1, 1});
  problem.objective = [=](In x) {
    return std::inner_product(x.begin(), x.end(), x.begin(), 0.0) / 2 + sum(x) * sum(x) / (2 * size) - sum(x);
  };
  problem.gradient = [=](In x, Out g) {
    const double mean = sum(x) / size;
    for (Index j = 0; j < n; ++j) g[j] = x[j] + mean - 1;
  };
  problem.constraints = [=](In x, Out c) {
    for (Index k = 0; k < n / 2; ++k) c[k] = x[2 * k] * x[2 * k + 1];
  };
  problem.jacobian.values = [=](In x, Out values) {
    for (Index j = 0; j < n; ++j) values[j] = x[j ^ 1];
  };
  problem.hessian.product = [=](In, double weight, In y, In v, Out product) {
    const double mean = sum(v) / size;
    for (Index j = 0; j < n; ++j) product[j] = weight * (v[j] + mean) + y[j / 2] * v[j ^ 1];
  };
  return problem;
}

TEST(HessianProducts, SolveAProblemWhoseHessianIsDense) {
  const Result result = solve(dense_hessian_problem(full_or_small(100'000, 200)));
  ASSERT_EQ(result.status, Status::solved) << result.message;
  EXPECT_THAT(result.x, Each(DoubleNear(1, 1e-6)));
  EXPECT_THAT(result.y, Each(DoubleNear(-1, 1e-6)));
  EXPECT_EQ(result.step, Step::sparse_qr);
  EXPECT_EQ(result.cholmod_factorizations, 0);
  EXPECT_GT(result.curvature.value_or(0), 0);
}

TEST(HessianProducts, AreRefusedByTheExtendedSystemAndMayThrow) {
  Problem problem = dense_hessian_problem(100);
  EXPECT_THAT(solve(problem, {.step = Step::extended}).message, HasSubstr("needs the Hessian as a matrix"));
  EXPECT_THAT(solve(problem, {.hessian = HessianSource::matrix}).message, HasSubstr("no hessian.values"));

  // The last product of a solve is Lanczos's, so the exception has to pass through Spectra.
  int calls = 0;
  int fatal_call = -1;
  problem.hessian.product = [&, product = problem.hessian.product](In x, double weight, In y, In v, Out out) {
    if (++calls == fatal_call) throw std::runtime_error("no licence");
    product(x, weight, y, v, out);
  };
  ASSERT_TRUE(solve(problem).solved());
  fatal_call = 2 * calls;
  const Result result = solve(problem);
  EXPECT_EQ(result.status, Status::evaluation_error);
  EXPECT_THAT(result.message, HasSubstr("no licence"));
}

TEST(QuasiNewton, ReachesTheExactHessiansAnswerAsAMatrixAndAsAnOperator) {
  for (Problem problem : {hs71(), control_problem(40)}) {
    const Result exact = solve(problem);
    problem.hessian = {};
    const Result result = solve(problem);
    ASSERT_TRUE(result.solved()) << result.message;
    EXPECT_NEAR(result.objective, exact.objective, 1e-7);
    EXPECT_THAT(result.y, Pointwise(DoubleNear(1e-5), exact.y));
    EXPECT_GT(result.curvature.value_or(0), 0) << "the certificate measures it";
  }
}

TEST(FiniteDifferences, StayInsideTheBounds) {
  Problem problem = hs71();
  problem.gradient = nullptr;
  problem.jacobian.values = nullptr;
  problem.jacobian.pattern.push_back({0, 0});  // a repeated entry must not count twice
  problem.hessian = {};
  const Result result = solve_within_bounds(problem, {});
  ASSERT_TRUE(result.solved()) << result.message;
  EXPECT_NEAR(result.objective, hs71_objective, 1e-6);
  EXPECT_THAT(result.y, Pointwise(DoubleNear(1e-5), {-0.5522937, 0.1614686}));
  EXPECT_NEAR(result.zl[0], 1.0878712, 1e-5) << "from a one-sided difference";
}

TEST(FiniteDifferences, ColourABandedPattern) {
  Problem problem = control_problem(100);
  const Result exact = solve(problem);
  Index calls = 0;
  problem.jacobian.values = nullptr;
  problem.constraints = [&, constraints = problem.constraints](In x, Out c) {
    ++calls;
    constraints(x, c);
  };
  const Result result = solve(problem);
  ASSERT_TRUE(result.solved());
  EXPECT_NEAR(result.objective, exact.objective, 1e-8);
  EXPECT_LT(calls, std::ssize(problem.start)) << "a single Jacobian without colours would take twice as many";
}

/// Σ (x[j]² - 1)² + 1000·(x[j + 1] - x[j])², which has a saddle at the start, and is 0 at ±(1, ..., 1).
Problem chain_of_wells(Index n) {
  Problem problem{.start = std::vector<double>(n)};
  problem.objective = [n](In x) {
    double sum = 0;
    for (Index j = 0; j < n; ++j)
      sum += std::pow(x[j] * x[j] - 1, 2) + (j > 0 ? 1e3 * std::pow(x[j] - x[j - 1], 2) : 0);
    return sum;
  };
  problem.gradient = [n](In x, Out g) {
    for (Index j = 0; j < n; ++j) {
      g[j] = 4 * x[j] * (x[j] * x[j] - 1) + (j > 0 ? 2e3 * (x[j] - x[j - 1]) : 0) +
             (j + 1 < n ? 2e3 * (x[j] - x[j + 1]) : 0);
    }
  };
  return problem;
}

TEST(SecondDifferences, LeaveASaddleAsAMatrixAndAsAnOperator) {
  for (const Index n : {3, 101}) {
    const Result result = solve(chain_of_wells(n));
    ASSERT_TRUE(result.solved()) << n << ": " << result.message;
    EXPECT_NEAR(result.objective, 0, 1e-10);
  }
}

TEST(SecondDifferences, ColourAKnownPattern) {
  constexpr Index n = 400;
  Problem problem = chain_of_wells(n);
  problem.start.assign(n, 3);
  problem.start[0] = 9;
  for (Index j = 0; j < n; ++j)
    problem.hessian.pattern.insert(problem.hessian.pattern.end(), {{j, j}, {j, std::max<Index>(j - 1, 0)}});
  Index gradients = 0;
  problem.gradient = [&, gradient = problem.gradient](In x, Out g) {
    ++gradients;
    gradient(x, g);
  };
  const Result result = solve(problem, {.step = Step::extended});
  ASSERT_TRUE(result.solved()) << result.message;
  EXPECT_NEAR(result.objective, 0, 1e-10);
  EXPECT_LT(gradients, 2 * n) << "which a single Hessian without colours would take";
}

TEST(DerivativeCheck, PassesRightDerivatives) {
  EXPECT_THAT(check_derivatives(hs71()), IsEmpty());
  EXPECT_THAT(check_derivatives(control_problem(30)), IsEmpty());
  EXPECT_THAT(check_derivatives(dense_hessian_problem(20)), IsEmpty());
  EXPECT_THAT(check_derivatives(make_problem({0}, {}, [](const Numbers& x) { return exp(5000 * x[0]); })), IsEmpty());
  EXPECT_THROW(static_cast<void>(check_derivatives({})), std::invalid_argument);
}

auto is_error(Kind kind, Index row, Index column, bool missing) {
  using ::testing::Field;
  return ElementsAre(AllOf(Field(&DerivativeError::kind, kind), Field(&DerivativeError::row, row),
                           Field(&DerivativeError::column, column), Field(&DerivativeError::missing, missing)));
}

TEST(DerivativeCheck, NamesAWrongGradientEntry) {
  Problem problem = hs71();
  problem.variable_names = {"a", "b", "c", "d"};
  problem.gradient = [gradient = problem.gradient](In x, Out g) {
    gradient(x, g);
    g[2] -= 1;
  };
  EXPECT_THAT(check_derivatives(problem), is_error(Kind::gradient, 0, 2, false));
  const Result result = solve(problem, {.check_derivatives = true});
  EXPECT_EQ(result.status, Status::invalid_problem);
  EXPECT_THAT(result.message, HasSubstr("the gradient for variable 2 (c)"));
}

TEST(DerivativeCheck, FindsOneWrongJacobianEntryInALargeProblem) {
  Problem problem = control_problem(400);
  problem.jacobian.values = [values = problem.jacobian.values](In x, Out v) {
    values(x, v);
    v[3 * 123 + 1] *= -1;
  };
  EXPECT_THAT(check_derivatives(problem), is_error(Kind::jacobian, 123, 247, false));
}

TEST(DerivativeCheck, FindsEntriesThatAPatternLacks) {
  Problem problem{.start = {0, 0},
                  .constraint_bounds = {{1, 1}},
                  .constraints = [](In x, Out c) { c[0] = x[0] * x[1]; },
                  .jacobian = {{{0, 0}}, [](In x, Out v) { v[0] = x[1]; }},
                  .hessian = {{}, [](In, double, In, Out) {}}};
  EXPECT_THAT(check_derivatives(problem), is_error(Kind::jacobian, 0, 1, true));
  problem.jacobian.pattern.push_back({0, 1});
  problem.jacobian.values = [](In x, Out v) { std::reverse_copy(x.begin(), x.end(), v.begin()); };
  EXPECT_THAT(check_derivatives(problem), is_error(Kind::hessian, 1, 0, true));
}

}  // namespace
}  // namespace eipa::test
