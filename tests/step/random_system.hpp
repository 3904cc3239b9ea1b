#pragma once

#include <Eigen/Eigenvalues>
#include <Eigen/QR>
#include <random>
#include <string>

#include "step/step_solver.hpp"
#include "support/patterns.hpp"

namespace eipa::test {

struct Shape {
  std::string name;
  int n = 0;
  int m = 0;
  int dependent = 0;           ///< Columns of A that are sums of two others.
  int dense = 0;               ///< Variables that occur in every constraint.
  int dense_only = 0;          ///< Columns that differ from another in the dense variables alone.
  double lowest_diagonal = 4;  ///< Below about 1 the Hessian is indefinite.
};

/// A seeded sparse Newton system with a consistent right-hand side, and the same matrices in full.
struct RandomSystem {
  RandomSystem(const Shape& shape, unsigned seed);

  Matrix a;
  Matrix hessian;
  Pattern jacobian_pattern;
  Pattern hessian_pattern;
  Team team;
  ScaledSystem system{jacobian_pattern, hessian_pattern, team};
  Vector g;
  Vector h;
  int rank = 0;

  /// An orthonormal basis of the null space of A', from Eigen's pivoted QR, which the library does not use.
  [[nodiscard]] Matrix null_space() const;
  [[nodiscard]] double smallest_reduced_eigenvalue() const;
};

inline RandomSystem::RandomSystem(const Shape& shape, unsigned seed)
    : a(Matrix::Zero(shape.n, shape.m)),
      hessian(Matrix::Zero(shape.n, shape.n)),
      rank(std::min(shape.n, shape.m - shape.dependent)) {
  std::mt19937 engine(seed);
  const auto number = [&] { return std::uniform_real_distribution<double>(-1, 1)(engine); };
  const auto index = [&](int size) { return std::uniform_int_distribution<int>(0, size - 1)(engine); };
  const int sparse = shape.n - shape.dense;
  const int own = shape.m - shape.dependent - shape.dense_only;

  for (int j = 0; j < shape.m - shape.dependent; ++j) {
    if (j < own) {
      for (int k = 0; k < 2; ++k) a(index(sparse), j) = number();
      a(j % sparse, j) = 3 + number();
    } else {
      a.col(j) = a.col(j - own);
    }
    for (int i = sparse; i < shape.n; ++i) a(i, j) = number();
  }
  for (int j = shape.m - shape.dependent; j < shape.m; ++j) a.col(j) = a.col(index(own)) + 2 * a.col(index(own));
  a.colwise().normalize();

  for (int i = 0; i < shape.n; ++i) {
    const int j = index(shape.n);
    hessian(i, j) = hessian(j, i) = 0.5 * number();
  }
  for (int i = 0; i < shape.n; ++i) hessian(i, i) = shape.lowest_diagonal + 2 * (1 + number());
  system.hessian_norm = 1;
  hessian /= hessian.cwiseAbs().rowwise().sum().maxCoeff();

  compress(a, false, jacobian_pattern, system.jacobian);
  compress(hessian, true, hessian_pattern, system.hessian);
  system.metric = Vector::Ones(shape.n);
  g = Vector::NullaryExpr(shape.n, number);
  h = a.transpose() * Vector(Vector::NullaryExpr(shape.n, number));
}

inline Matrix RandomSystem::null_space() const {
  if (a.cols() == 0) return Matrix::Identity(a.rows(), a.rows());
  const Matrix q = a.colPivHouseholderQr().householderQ();
  return q.rightCols(a.rows() - rank);
}

inline double RandomSystem::smallest_reduced_eigenvalue() const {
  const Matrix z = null_space();
  const Matrix reduced = z.transpose() * hessian * z;
  return Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd>(reduced, Eigen::EigenvaluesOnly).eigenvalues()[0];
}

}  // namespace eipa::test
