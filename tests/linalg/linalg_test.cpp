#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "linalg/cholesky.hpp"
#include "linalg/krylov.hpp"
#include "linalg/lanczos.hpp"
#include "linalg/spqr.hpp"
#include "support/random_system.hpp"

namespace eipa::test {
namespace {

using ::testing::ElementsAre;

Operator diagonal(const Vector& entries) {
  return [entries](const Vector& in, Vector& out) { out = entries.cwiseProduct(in); };
}

TEST(Assemble, SortsMergesAndDrops) {
  const Assembly assembly = assemble(3, 2, {{2, 1}, {0, 1}, {-1, 0}, {2, 1}, {1, 0}});
  EXPECT_THAT(assembly.pattern.start, ElementsAre(0, 1, 3));
  EXPECT_THAT(assembly.pattern.row, ElementsAre(1, 0, 2));
  EXPECT_THAT(assembly.slot, ElementsAre(2, 1, -1, 2, 0));
}

/// Q'A is zero below the rank, and R's solves invert what is above.
void expect_factorization(Spqr& qr, const Matrix& a, int rank) {
  ASSERT_EQ(qr.rank(), rank);
  ASSERT_EQ(std::ssize(qr.dependent_columns()), a.cols() - rank);
  Matrix r(a.rows(), a.cols());
  for (int j = 0; j < a.cols(); ++j) qr.apply_transposed(a.col(j).data(), r.col(j).data());
  EXPECT_LT(r.bottomRows(a.rows() - rank).norm(), 1e-12);

  const Vector u = Vector::LinSpaced(rank, -1, 1);
  Vector b = r.topRows(rank).transpose() * u;
  Vector found(rank);
  qr.solve_transposed(b.data(), found.data());
  EXPECT_LT((found - u).norm(), 1e-10);
  EXPECT_LT(b.norm(), 1e-10);

  Vector c = u;
  Vector y = Vector::Zero(a.cols());
  qr.solve(c.data(), y.data());
  EXPECT_LT((r.topRows(rank) * y - u).norm(), 1e-10);
}

TEST(Spqr, ReusesItsAnalysisThroughChangesOfRank) {
  const RandomSystem random({.name = "", .n = 150, .m = 100, .dependent = 7}, 1);
  Spqr qr(random.jacobian_pattern);
  Vector values = random.system.jacobian;
  for (int k = 0; k < values.size(); ++k) values[k] += 0.1 * std::sin(k * k);
  Matrix full_rank;
  to_dense(random.jacobian_pattern, values, full_rank);

  qr.factorize(random.system.jacobian, rank_tolerance);
  expect_factorization(qr, random.a, 93);
  qr.factorize(values, rank_tolerance);
  expect_factorization(qr, full_rank, 100);
  qr.factorize(0 * values, rank_tolerance);
  expect_factorization(qr, 0 * full_rank, 0);
}

TEST(Cholesky, GivesTheInertiaOrRefuses) {
  Matrix matrix(3, 3);
  matrix << 4, 1, 0, 1, -3, 1, 0, 1, 2;
  Pattern pattern;
  Vector values;
  compress(matrix, true, pattern, values);
  Cholesky ldl(pattern, {2, 0, 1}, Cholesky::Kind::simplicial_ldl);
  Cholesky ll(pattern, {2, 0, 1}, Cholesky::Kind::supernodal_ll);
  ldl.values()(ldl.slots()) = values;
  ll.values()(ll.slots()) = values;
  EXPECT_EQ(ldl.factorize(), 1);
  EXPECT_EQ(ll.factorize(), std::nullopt);

  Vector b = matrix * Vector::LinSpaced(3, 1, 3);
  ldl.solve_in_place(b);
  EXPECT_LT((b - Vector::LinSpaced(3, 1, 3)).norm(), 1e-14);
}

TEST(Lanczos, FindsAZeroEigenvalueAtAnyScale) {
  for (const double scale : {1e-18, 1.0, 1e12}) {
    Ledger ledger;
    const Vector spectrum = scale * Vector::LinSpaced(80, 0, 1);
    const auto pair = smallest_eigenpair(diagonal(spectrum), scale, Vector::Unit(80, 5), {20, 1e-10, 30}, ledger);
    ASSERT_TRUE(pair);
    EXPECT_NEAR(pair->value / scale, 0, 1e-10);
    EXPECT_NEAR(std::abs(pair->vector[0]), 1, 1e-6);
  }
}

TEST(Lanczos, GivesAnUpperBoundWithoutConvergence) {
  Ledger ledger;
  const auto pair =
      smallest_eigenpair(diagonal(Vector::LinSpaced(500, -1, 1)), 1, Vector::Zero(500), {8, 0, 0}, ledger);
  ASSERT_TRUE(pair);
  EXPECT_GT(pair->value, -1);
  EXPECT_LT(pair->value, -0.8);
}

TEST(Lanczos, TakesTheZeroOperatorAndRefusesNan) {
  for (const int size : {1, 50}) {
    Ledger ledger;
    const auto pair = smallest_eigenpair(diagonal(Vector::Zero(size)), 0, Vector::Zero(size), {}, ledger);
    ASSERT_TRUE(pair);
    EXPECT_NEAR(pair->value, 0, 1e-14);
    EXPECT_FALSE(smallest_eigenpair(diagonal(Vector::Constant(size, NAN)), 1, Vector::Zero(size), {}, ledger));
  }
}

TEST(Krylov, CgReportsADirectionOfNegativeCurvature) {
  Ledger ledger;
  ConjugateGradients cg;
  const Vector spectrum = Vector::LinSpaced(30, -0.1, 1);
  Vector x;
  ASSERT_EQ(cg.solve(diagonal(spectrum), {}, Vector::Ones(30), 1e-10, 100, x, ledger),
            ConjugateGradients::Stop::flat_or_negative);
  EXPECT_LT(cg.direction().cwiseAbs2().dot(spectrum), 0);
}

TEST(Krylov, CgAndLanczosKeepTheTimeLimit) {
  Ledger ledger;
  ledger.time_limit = 0;
  const Operator op = diagonal(Vector::LinSpaced(100, 0.1, 1));
  Vector x;
  EXPECT_EQ(ConjugateGradients().solve(op, {}, Vector::Ones(100), 1e-10, 100, x, ledger),
            ConjugateGradients::Stop::interrupted);
  EXPECT_FALSE(smallest_eigenpair(op, 1, Vector::Zero(100), {}, ledger));
  EXPECT_LE(ledger.cg_products + ledger.lanczos_products, 1);
}

TEST(Krylov, RefinementMendsAnInverseThatIsWrongInAFewDirections) {
  const Vector spectrum = Vector::LinSpaced(40, -1, 1);
  Vector inverse = spectrum.cwiseInverse();
  inverse.head(3) *= -1e-3;
  Vector x;
  EXPECT_LT(Refinement().solve(diagonal(spectrum), diagonal(inverse), spectrum, 1e-12, x), 1e-12);
  EXPECT_LT((x - Vector::Ones(40)).norm(), 1e-9);
}

}  // namespace
}  // namespace eipa::test
