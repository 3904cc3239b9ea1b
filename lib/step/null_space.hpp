#pragma once

#include <memory>
#include <vector>

#include "linalg/dense.hpp"
#include "linalg/spqr.hpp"

namespace eipa {

/// Orthonormal bases Y of the range of a sparse n x m matrix A, and Z of the null space of A', applied implicitly.
///
/// A variable that occurs in many constraints would fill R, so those k rows A_d stay out of the sparse QR of the
/// rest, A_s. In the coordinates of that QR the null space gains the columns [-R⁻ᵀA_d'; I], which need only a thin
/// QR of their own. A constraint that is dependent in A_s but not in A takes one of those directions back.
class NullSpace {
 public:
  explicit NullSpace(const Pattern& pattern);

  /// What the rows' lengths alone say of the QR: each sparse row makes its columns a dense block of R.
  [[nodiscard]] static Spqr::Prediction estimate(const Pattern& pattern);
  [[nodiscard]] const Spqr::Prediction& prediction() const { return qr_->prediction(); }
  [[nodiscard]] int dense_variables() const { return static_cast<int>(dense_rows_.size()); }

  /// A's nonzero columns must have unit length. False if the bases could not be made accurate.
  bool factorize(const Vector& values);
  /// The number of columns of Z.
  [[nodiscard]] int dimension() const { return sparse_nullity() + static_cast<int>(free_.cols()); }

  /// s = Z v.
  void expand(const Vector& v, Vector& s);
  /// v = Z's.
  void reduce(const Vector& s, Vector& v);
  /// The shortest s with A's = b, over the independent columns.
  void least_norm(const Vector& b, Vector& s);
  /// The y that minimises |A y - r|, with y = 0 on the dependent columns.
  void least_squares(const Vector& r, Vector& y);

 private:
  void split(std::vector<int> dense_rows);
  bool factorize_dense_variables(const Vector& values);
  double dense_error(const Vector& values);
  [[nodiscard]] int sparse_nullity() const { return static_cast<int>(sparse_rows_.size()) - qr_->rank(); }

  /// These move between the full space and coordinates_: Q_s' applied to the sparse rows, then the dense rows.
  void to_coordinates(const Vector& s);
  void from_coordinates(Vector& s);
  /// Products with a block of directions, whose rows are the range of A_s and then the dense variables.
  [[nodiscard]] Vector along(const Matrix& directions) const;
  void add_along(const Matrix& directions, const Vector& weights);

  const Pattern& pattern_;
  std::vector<int> dense_rows_;
  std::vector<int> sparse_rows_;
  std::vector<int> place_;  // of each row among the sparse rows, or -1 - its place among the dense ones
  std::unique_ptr<Spqr> qr_;
  Vector sparse_values_;

  Matrix free_;   // the directions that the dense variables add to Z
  Matrix taken_;  // those that A_s's dependent columns take back into Y
  double growth_ = 0;
  DenseQr coupling_;  // of those columns' components along the directions

  Vector coordinates_;
  Vector sparse_part_;
  Vector leftover_;
};

}  // namespace eipa
