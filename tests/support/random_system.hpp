#pragma once

#include <memory>
#include <string>

#include "step/step_solver.hpp"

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
  ScaledSystem system{jacobian_pattern, hessian_pattern};
  Vector g;
  Vector h;
  int rank = 0;

  /// An orthonormal basis of the null space of A', from Eigen's pivoted QR, which the library does not use.
  [[nodiscard]] Matrix null_space() const;
  [[nodiscard]] double smallest_reduced_eigenvalue() const;
};

/// The entries of a matrix that are not zero. Of a symmetric one, the lower triangle and the whole diagonal.
void compress(const Matrix& dense, bool symmetric, Pattern& pattern, Vector& values);

}  // namespace eipa::test
