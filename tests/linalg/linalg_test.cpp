#include <random>

#include "linalg/krylov.hpp"
#include "linalg/lanczos.hpp"
#include "linalg/sparse_ldl.hpp"
#include "support/patterns.hpp"
#include "support/testing.hpp"

namespace eipa::test {
namespace {

Operator diagonal(const Vector& entries) {
  return [entries](const Vector& in, Vector& out) { out = entries.cwiseProduct(in); };
}

void expect_factorization(const Matrix& matrix, int negative_pivots, bool is_supernodal) {
  Pattern pattern;
  Vector values;
  compress(matrix, true, pattern, values);
  Team team;
  SparseLdl ldl(pattern, team);
  EXPECT_EQ(ldl.is_supernodal(), is_supernodal);
  const std::vector<int> slots = ldl.allocate(pattern);
  for (const int claimed : {negative_pivots + 1, negative_pivots / 2, negative_pivots}) {
    ldl.release();
    ldl.values().setZero();
    ldl.values()(slots) = values;
    ASSERT_EQ(ldl.factorize(claimed), claimed == negative_pivots);
  }
  const Vector x = Vector::LinSpaced(matrix.rows(), -1, 2);
  Vector b = matrix * x;
  ldl.solve_in_place(b);
  EXPECT_LT((b - x).norm(), 1e-12);
}

TEST(Assemble, SortsMergesAndDrops) {
  const Assembly assembly = assemble(3, 2, {{2, 1}, {0, 1}, {-1, 0}, {2, 1}, {1, 0}});
  EXPECT_THAT(assembly.pattern.start, ElementsAre(0, 1, 3));
  EXPECT_THAT(assembly.pattern.row, ElementsAre(1, 0, 2));
  EXPECT_THAT(assembly.slot, ElementsAre(2, 1, -1, 2, 0));
}

TEST(SparseLdl, SolvesAndGivesTheInertiaWithThinAndFatFactors) {
  for (const int reach : {2, 130}) {
    // A dominant diagonal gives the inertia: every third entry is negative.
    Matrix matrix = Matrix::Zero(240, 240);
    for (int j = 0; j < 240; ++j) {
      for (int i = j + 1; i < std::min(j + reach, 240); i += 1 + j % 4)
        matrix(i, j) = matrix(j, i) = std::sin(i * j + 1);
      matrix(j, j) = j % 3 == 0 ? -300 : 300;
    }
    expect_factorization(matrix, 80, reach > 2);
  }
}

// From forests of lone nodes, through bushy trees, to columns too tall for the unrolled loops.
TEST(SparseLdl, AThinFactorTakesAnyTree) {
  std::minstd_rand random(11);
  for (const int size : {1, 2, 9, 200}) {
    for (const int links : {0, size / 2, size, 2 * size}) {
      SCOPED_TRACE(testing::Message() << size << " nodes, " << links << " links");
      Matrix matrix = Matrix::Zero(size, size);
      for (int k = 0; k < links; ++k) {
        const auto i = static_cast<int>(random() % size);
        const auto j = static_cast<int>(random() % size);
        matrix(i, j) = matrix(j, i) = std::sin(k + 1);
      }
      for (int j = 0; j < size; ++j) matrix(j, j) = j % 3 == 0 ? -20 : 20;
      expect_factorization(matrix, (size + 2) / 3, false);
    }
  }
}

TEST(Lanczos, FindsAZeroEigenvalueAtAnyScale) {
  for (const double scale : {1e-18, 1.0, 1e12}) {
    Context context;
    const Vector spectrum = scale * Vector::LinSpaced(80, 0, 1);
    const auto pair = smallest_eigenpair(diagonal(spectrum), scale, Vector::Unit(80, 5), {20, 1e-10, 30}, context);
    ASSERT_TRUE(pair);
    EXPECT_NEAR(pair->value / scale, 0, 1e-10);
    EXPECT_NEAR(std::abs(pair->vector[0]), 1, 1e-6);
  }
}

TEST(Lanczos, GivesAnUpperBoundWithoutConvergence) {
  Context context;
  const auto pair =
      smallest_eigenpair(diagonal(Vector::LinSpaced(500, -1, 1)), 1, Vector::Zero(500), {8, 0, 0}, context);
  ASSERT_TRUE(pair);
  EXPECT_GT(pair->value, -1);
  EXPECT_LT(pair->value, -0.8);
}

TEST(Lanczos, TakesTheZeroOperatorAndRefusesNan) {
  for (const int size : {1, 50}) {
    Context context;
    const auto pair = smallest_eigenpair(diagonal(Vector::Zero(size)), 0, Vector::Zero(size), {}, context);
    ASSERT_TRUE(pair);
    EXPECT_NEAR(pair->value, 0, 1e-14);
    EXPECT_FALSE(smallest_eigenpair(diagonal(Vector::Constant(size, NAN)), 1, Vector::Zero(size), {}, context));
  }
}

TEST(Krylov, CgReportsADirectionOfNegativeCurvature) {
  ConjugateGradients cg;
  Team team;
  const Vector spectrum = Vector::LinSpaced(30, -0.1, 1);
  Vector residual = Vector::Ones(30);
  ASSERT_EQ(cg.solve(
                diagonal(spectrum), {}, residual, 1e-10, 100, [](double) {}, Interruption(), team),
            ConjugateGradients::Stop::flat_or_negative);
  EXPECT_LT(cg.direction().cwiseAbs2().dot(spectrum), 0);
}

TEST(Krylov, CgAndLanczosKeepTheTimeLimit) {
  Context context;
  context.interruption = Interruption(0);
  ConjugateGradients cg;
  const Operator op = diagonal(Vector::LinSpaced(100, 0.1, 1));
  Vector residual = Vector::Ones(100);
  EXPECT_EQ(cg.solve(
                op, {}, residual, 1e-10, 100, [](double) {}, context.interruption, context.team),
            ConjugateGradients::Stop::interrupted);
  EXPECT_FALSE(smallest_eigenpair(op, 1, Vector::Zero(100), {}, context));
  EXPECT_LE(cg.products() + context.counts.lanczos_products, 1);
}

TEST(Krylov, RefinementMendsAnInverseThatIsWrongInAFewDirections) {
  const Vector spectrum = Vector::LinSpaced(40, -1, 1);
  Vector inverse = spectrum.cwiseInverse();
  inverse.head(3) *= -1e-3;
  Vector x;
  Team team;
  EXPECT_LT(Refinement().solve(diagonal(spectrum), diagonal(inverse), spectrum, 1e-12, x, team), 1e-12);
  EXPECT_LT((x - Vector::Ones(40)).norm(), 1e-9);
}

}  // namespace
}  // namespace eipa::test
