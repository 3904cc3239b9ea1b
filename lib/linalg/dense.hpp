#pragma once

#include <vector>

#include "base/vector.hpp"

namespace eipa {

/// An eigenvalue and a vector of unit length.
struct Eigenpair {
  double value = 0;
  Vector vector;
  bool is_settled = true;  ///< False for an estimate that has not converged: the true eigenvalue may lie far beyond it.
};

/// LAPACK's QR factorisation A E = [Y Z][R; 0] of a dense matrix, where E moves dependent columns to the end.
class DenseQr {
 public:
  /// A column whose part outside the earlier ones is no longer than `tolerance` counts as dependent.
  void factorize(const Matrix& matrix, double tolerance);
  [[nodiscard]] int rank() const { return rank_; }

  /// The first columns of [Y Z].
  void form_q(int columns, Matrix& q);
  /// Solves R'u = E'b over the independent columns.
  void solve_transposed(const Vector& b, Vector& u) const;
  /// Solves R E'y = c, with y = 0 on the dependent columns. Overwrites c.
  void solve(Vector& c, Vector& y) const;

 private:
  /// Applies reflector k to the columns of `target` from this one on.
  void reflect(int k, Matrix& target, int first_column) const;
  /// Leaves what LAPACK would.
  void triangularize_tiny(bool pivots);
  /// Returns the size of the workspace that LAPACK may use for so many columns.
  int make_room(int columns);

  Matrix factors_;
  Vector tau_;
  std::vector<int> column_;  // E, counted from 1 as LAPACK does
  Vector work_;
  int rank_ = 0;
};

/// Overwrites the lower triangle with its Cholesky factor. False if the matrix is not positive definite.
bool cholesky_in_place(Matrix& matrix);
void cholesky_solve(const Matrix& factor, Vector& b);

/// The smallest eigenvalue of the symmetric matrix with this lower triangle. NaN if LAPACK fails.
Eigenpair smallest_eigenpair(Matrix matrix);
/// Its eigenvectors, as columns, whose eigenvalues lie within ±limit. None if LAPACK fails.
Matrix eigenvectors_near_zero(Matrix matrix, double limit);

/// product = H B, for the symmetric H with this lower triangle.
void multiply_symmetric(const Matrix& lower, const Eigen::Ref<const Eigen::MatrixXd>& b, Matrix& product);
/// product = A'B.
void multiply_transposed(const Eigen::Ref<const Eigen::MatrixXd>& a, const Eigen::Ref<const Eigen::MatrixXd>& b,
                         Matrix& product);
/// C -= A B', on arrays by columns. A is rows x inner, and B is columns x inner without gaps.
void subtract_product_transposed(int rows, int columns, int inner, const double* a, int a_stride, const double* b,
                                 double* c, int c_stride);

}  // namespace eipa
