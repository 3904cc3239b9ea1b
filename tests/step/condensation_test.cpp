#include "step/condensation.hpp"

#include <random>

#include "step/paired_factor.hpp"
#include "step/random_system.hpp"
#include "support/testing.hpp"

namespace eipa::test {
namespace {

constexpr int long_set = 6;
constexpr int variables = long_set + 50;
constexpr int inequalities = 420;
constexpr int n = variables + inequalities;
constexpr int m = inequalities + 1;

/// Two sets of variables with many inequalities, long on one and short on the other, and an equality across both.
struct ManyInequalities {
  explicit ManyInequalities(double first_curvature) {
    std::mt19937 engine(1);
    const auto number = [&] { return std::uniform_real_distribution<double>(0.1, 1)(engine); };
    for (int j = 0; j < inequalities; ++j) {
      for (int i = 0; i < long_set && j % 2 == 0; ++i) a(i, j) = number() - 0.5;
      for (int k = 0; k < 2 && j % 2 == 1; ++k) a(long_set + (j / 2 + k) % (variables - long_set), j) = number();
      a(variables + j, j) = -number();
    }
    a(1, m - 1) = a(variables - 1, m - 1) = 1;
    a.colwise().normalize();
    hessian.diagonal() = Vector::NullaryExpr(n, number);
    hessian(0, 0) = first_curvature;
    hessian(long_set, 2) = hessian(2, long_set) = 0.05;
    compress(a, false, jacobian_pattern, system.jacobian);
    compress(hessian, true, hessian_pattern, system.hessian);
    system.metric = Vector::NullaryExpr(n, number);
  }

  Matrix a = Matrix::Zero(n, m);
  Matrix hessian = Matrix::Zero(n, n);
  Pattern jacobian_pattern;
  Pattern hessian_pattern;
  Context context;
  ScaledSystem system{jacobian_pattern, hessian_pattern, context.team};
};

TEST(Condensation, TakesTheInequalitiesAndSolvesTheWholeSystem) {
  ManyInequalities given(1);
  Condensation condensation(given.system);
  condensation.choose(0);
  for (int j = 0; j < m; ++j) EXPECT_EQ(condensation.has(j), j < inequalities) << j;

  PairedFactor factor(given.system, given.context);
  constexpr double shift = 0.3;
  ASSERT_TRUE(factor.factorize({shift}));
  const Vector b = Vector::LinSpaced(n + m, -1, 2);
  Vector x = b;
  factor.solve_in_place(x);
  const Vector s = x.head(n);
  EXPECT_LT((given.hessian * s + shift * given.system.metric.cwiseProduct(s) + given.a * x.tail(m) - b.head(n)).norm(),
            1e-7);
  EXPECT_LT((given.a.transpose() * s - b.tail(m)).norm(), 1e-7);

  Vector in_null_space;
  factor.solve_in_null_space(b.head(n), in_null_space, given.context.scratch);
  EXPECT_LT((given.a.transpose() * in_null_space).norm(), 1e-7);
  EXPECT_GT(in_null_space.dot(b.head(n)), 1);
}

TEST(Condensation, KeepsTheInertia) {
  // Along the first variable, with the slacks that follow it, the curvature is this and what their own adds.
  ManyInequalities given(0);
  const Vector slopes =
      given.a.row(0).head(inequalities).transpose().cwiseQuotient(given.a.bottomRows(inequalities).diagonal());
  const double added = slopes.cwiseAbs2().dot(given.hessian.diagonal().tail(inequalities));
  for (const double share : {0.1, 1.1}) {
    ManyInequalities concave(-share * added);
    EXPECT_EQ(PairedFactor(concave.system, concave.context).factorize({}), share < 1);
  }
}

}  // namespace
}  // namespace eipa::test
