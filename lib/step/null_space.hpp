#pragma once

#include <memory>
#include <span>
#include <vector>

#include "linalg/dense.hpp"
#include "linalg/sparse_qr.hpp"

namespace eipa {

/// Orthonormal bases Y of the range of a sparse n x m matrix A, and Z of the null space of A', applied implicitly.
///
/// A variable that occurs in many constraints would fill R, so those k rows A_d stay out of the sparse QR of the
/// rest, A_s. In the coordinates of that QR the null space gains the columns [-R⁻ᵀA_d'; I], which need only a thin
/// QR of their own. A constraint that is dependent in A_s but not in A takes one of those directions back.
class NullSpace {
 public:
  NullSpace(const Pattern& pattern, Team& team, const SparseQr::Interest& interest = {});

  /// What the rows' lengths alone say of the QR: each sparse row makes its columns a dense block of R.
  [[nodiscard]] static SparseQr::Prediction estimate(const Pattern& pattern);
  [[nodiscard]] const SparseQr::Prediction& prediction() const { return qr_->prediction(); }
  [[nodiscard]] int dense_variables() const { return static_cast<int>(dense_rows_.size()); }

  /// A's nonzero columns must have unit length. False if the bases could not be made accurate.
  bool factorize(const Vector& values);
  /// Frees the factors, but not the analysis.
  void release();
  /// The number of columns of Z.
  [[nodiscard]] int dimension() const { return static_cast<int>(std::ssize(null_rows_) + free_.cols()); }

  /// s = Z v.
  void expand(const Vector& v, Vector& s);
  /// v = Z's. It leaves s rotated.
  void reduce(Vector& s, Vector& v);
  /// The shortest s with A's = b, over the independent columns. This and the next overwrite their input.
  void least_norm(Vector& b, Vector& s);
  /// The y that minimises |A y - r|, with y = 0 on the dependent columns, for an r that `reduce` has rotated.
  void least_squares(Vector& rotated, Vector& y);

 private:
  void split(std::vector<int> dense_rows, const SparseQr::Interest& interest = {});
  void factorize_sparse_rows(const Vector& values);
  bool factorize_dense_variables(const Vector& values);
  double dense_error(const Vector& values);

  /// Products of a vector in Q_s's coordinates with a block of directions, which has a row for each of `spanned_rows_`.
  Vector& along(const Matrix& directions, const Vector& rotated);
  void add_along(const Matrix& directions, const Eigen::Ref<const Eigen::VectorXd>& weights, Vector& rotated);
  void remove_free_part(Vector& rotated);

  const Pattern& pattern_;
  Team& team_;
  std::vector<int> dense_rows_;
  std::vector<int> place_;  // of each row among the dense ones, or -1
  std::unique_ptr<SparseQr> qr_;
  Vector spanned_;        // room for the entries at `spanned_rows_`, or at the range rows
  Vector sparse_values_;  // A_s has all of A's rows, with the dense ones empty
  int sparse_entries_ = 0;

  std::span<const int> null_rows_;  // of A_s, without the dense variables
  // What follows serves the dense variables alone.
  std::vector<int> sparse_null_rows_;
  std::vector<int> spanned_rows_;  // the range of A_s, and then the dense variables
  Matrix free_;                    // the directions that the dense variables add to Z
  Matrix taken_;                   // those that A_s's dependent columns take back into Y
  double growth_ = 0;
  DenseQr coupling_;  // of those columns' components along the directions

  Matrix dense_;  // A_d'
  Matrix directions_;
  DenseQr directions_qr_;
  Vector components_;
};

}  // namespace eipa
