#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>
#include <random>

#include "linalg/spqr.hpp"
#include "linalg/thin_qr.hpp"
#include "support/patterns.hpp"

namespace eipa::test {
namespace {

constexpr double tolerance = 1e-9;

/// Q'AE = [R; 0] with an orthogonal Q, and R's solves invert it.
void expect_factorization(SparseQr& qr, const Matrix& a) {
  std::vector<int> rows(qr.range_rows().begin(), qr.range_rows().end());
  rows.insert(rows.end(), qr.null_rows().begin(), qr.null_rows().end());
  std::vector<int> all(a.rows());
  std::iota(all.begin(), all.end(), 0);
  ASSERT_TRUE(std::ranges::is_permutation(rows, all));
  ASSERT_EQ(std::ssize(qr.dependent_columns()), a.cols() - qr.rank());

  Matrix rotated = a;
  for (auto column : rotated.colwise()) qr.apply_transposed(column.data());
  const Matrix r = rotated(rows, Eigen::indexing::all).topRows(qr.rank());
  const double dropped = qr.dependent_columns().empty() ? 0 : tolerance;
  for (const int row : qr.null_rows()) EXPECT_LT(max_norm(rotated.row(row)), 1e-13 + dropped);
  EXPECT_LT((rotated.colwise().norm() - a.colwise().norm()).norm(), 1e-12);
  for (auto column : rotated.colwise()) qr.apply(column.data());
  EXPECT_LT((rotated - a).norm(), 1e-12);

  const Vector known = Vector::LinSpaced(qr.rank(), -1, 1);
  const Vector b = r.transpose() * known;
  Vector leftover = b;
  Vector u(qr.rank());
  qr.solve_transposed(leftover.data(), u.data());
  EXPECT_LE(max_norm(r.transpose() * u + leftover - b), (1e-12 + 100 * dropped) * (1 + max_norm(u)));

  Vector c = known;
  Vector y = Vector::Zero(a.cols());
  y(qr.dependent_columns()).setConstant(0.5);
  qr.solve(c.data(), y.data());
  EXPECT_LE(max_norm(r * y - known), (1e-12 + 100 * dropped) * (1 + max_norm(y)));
}

/// The part of a fixed vector that lies in the null space of A', which no choice of a basis changes.
Vector projection(SparseQr& qr, Eigen::Index rows) {
  Vector x = Vector::LinSpaced(rows, 1, 40).array().sin();
  qr.apply_transposed(x.data());
  for (const int row : qr.range_rows()) x[row] = 0;
  qr.apply(x.data());
  return x;
}

std::vector<int> sorted(std::vector<int> values) {
  std::ranges::sort(values);
  return values;
}

class ThinQrOn : public ::testing::TestWithParam<InstructionSet> {
 protected:
  /// Factorises the matrices in turn on one analysis, both ways. The first has the pattern.
  static void expect_agreement(const std::vector<Matrix>& matrices, double projection_error = 1e-9) {
    Pattern pattern;
    Vector values;
    compress(matrices.front(), false, pattern, values);
    Team team;
    Spqr oracle(pattern, team);
    ThinQr thin(pattern, oracle.front_tree(), oracle.prediction(), team, GetParam());
    for (Matrix a : matrices) {
      for (int j = 0; j < pattern.columns; ++j) {
        a.col(j).normalize();
        for (int k = pattern.start[j]; k < pattern.start[j + 1]; ++k) values[k] = a(pattern.row[k], j);
      }
      oracle.factorize(values, tolerance);
      thin.factorize(values, tolerance);
      ASSERT_EQ(sorted(thin.dependent_columns()), sorted(oracle.dependent_columns()));
      expect_factorization(oracle, a);
      expect_factorization(thin, a);
      EXPECT_LT(max_norm(projection(thin, a.rows()) - projection(oracle, a.rows())), projection_error);
    }
  }

  /// Each column has so many entries, a 3 on the diagonal and smaller ones in strides of up to `reach` below.
  Matrix random_matrix(int rows, int columns, int entries, int reach) {
    Matrix a = Matrix::Zero(rows, columns);
    for (int j = 0; j < columns; ++j) {
      for (int k = 1; k < entries; ++k) a((j * rows / columns + k * pick(reach)) % rows, j) = uniform();
      a(j * rows / columns, j) = 3;
    }
    return a;
  }
  int pick(int count) { return static_cast<int>(random_() % count); }
  double uniform() { return (2 * pick(1000) - 999) / 1000.0; }

 private:
  std::minstd_rand random_{7};
};

TEST_P(ThinQrOn, AgreesWithSpqrOnBandsAndOnWideFronts) {
  for (const int reach : {2, 5, 20, 200}) {
    for (const auto& [rows, columns] : {std::pair(1, 1), {9, 2}, {60, 60}, {130, 90}, {300, 40}, {161, 150}}) {
      SCOPED_TRACE(testing::Message() << rows << " x " << columns << ", reach " << reach);
      expect_agreement({random_matrix(rows, columns, 5, reach)});
    }
  }
}

TEST_P(ThinQrOn, ReusesItsAnalysisThroughChangesOfRank) {
  for (const int reach : {2, 4, 30}) {
    SCOPED_TRACE(reach);
    Matrix deficient = random_matrix(120, 90, 4, reach);
    for (int j = 3; j < 85; j += 4 + pick(9)) deficient.col(j) = deficient.col(j - 2) + deficient.col(j + 1);
    const Matrix full = deficient.unaryExpr([&](double x) { return x * (1 + uniform() / 2); });
    Matrix emptied = full;
    for (int j = 0; j < 90; j += 1 + pick(5)) emptied.col(j).setZero();
    expect_agreement({deficient, full, emptied, 0 * full, deficient});
  }
}

TEST_P(ThinQrOn, DropsTheSurplusOfAWideMatrix) { expect_agreement({random_matrix(30, 70, 3, 4)}); }

// The rows with a diagonal entry differ less than the others, so that rounding cannot turn the null space.
TEST_P(ThinQrOn, AgreesWithSpqrOnBadlyScaledRows) {
  for (const double span : {3, 8, 170}) {
    SCOPED_TRACE(span);
    Matrix a = random_matrix(200, 60, 8, 3);
    for (int i = 1; i < a.rows(); ++i) {
      if (a.row(i).maxCoeff() < 3) a.row(i) *= std::pow(10, -span * std::abs(uniform()));
    }
    for (auto row : a.rowwise()) row *= std::pow(10, 2 * uniform());
    expect_agreement({a}, 1e-6);
  }
}

TEST_P(ThinQrOn, AFoldedBandHasSpqrsNullSpace) {
  constexpr int columns = 30000;
  std::vector<Position> positions;
  for (int j = 0; j < columns; ++j) {
    for (int k = 0; k < 3; ++k) positions.push_back({3 * j / 2 + (k < 2 ? 3 * k : pick(j % 50 == 0 ? 12 : 5)), j});
  }
  const Pattern pattern = assemble(3 * columns / 2 + 12, columns, positions).pattern;
  Vector values(pattern.entries());
  for (double& value : values) value = uniform();
  for (int j = 0; j < columns; ++j) values[pattern.start[j]] = 3;
  Team team;
  Spqr oracle(pattern, team);
  const FrontTree tree = folded(oracle.front_tree(), columns);
  ASSERT_NE(tree.columns, oracle.front_tree().columns);
  ThinQr thin(pattern, tree, oracle.prediction(), team, GetParam());
  oracle.factorize(values, tolerance);
  thin.factorize(values, tolerance);
  ASSERT_EQ(thin.rank(), columns);
  EXPECT_LT(max_norm(projection(thin, pattern.rows) - projection(oracle, pattern.rows)), 1e-11);

  const Vector known = Vector::LinSpaced(columns, -1, 1);
  Vector b = Vector::Zero(pattern.rows);
  add_product(pattern, values, known, b);
  thin.apply_transposed(b.data());
  Vector c = b(thin.range_rows());
  Vector y = Vector::Zero(columns);
  thin.solve(c.data(), y.data());
  EXPECT_LT(max_norm(y - known), 1e-11);
}

std::vector<InstructionSet> instruction_sets_here() {
  std::vector sets{InstructionSet::portable, InstructionSet::avx2, InstructionSet::avx512};
  std::erase_if(sets, [](InstructionSet set) { return set > best_instruction_set(); });
  return sets;
}

std::string name_of(const ::testing::TestParamInfo<InstructionSet>& set) {
  return std::array{"portable", "avx2", "avx512"}.at(set.index);
}

INSTANTIATE_TEST_SUITE_P(Each, ThinQrOn, ::testing::ValuesIn(instruction_sets_here()), name_of);

TEST(SparseQr, AMatrixWithoutEntriesHasNoRank) {
  Team team;
  const auto qr = analyze_qr(assemble(3, 2, {}).pattern, team);
  qr->factorize({}, tolerance);
  EXPECT_EQ(qr->rank(), 0);
  expect_factorization(*qr, Matrix::Zero(3, 2));
}

}  // namespace
}  // namespace eipa::test
