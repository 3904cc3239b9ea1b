#include "step/null_space.hpp"

#include <algorithm>
#include <cmath>

#include "linalg/capacity.hpp"
#include "linalg/spqr.hpp"
#include "step/step_solver.hpp"

namespace eipa {
namespace {

/// Bounds on |A'z| for a unit z among the dense variables' directions, which grows where A_s is badly conditioned.
constexpr double good_accuracy = 1e-8;
constexpr double usable_accuracy = 1e-3;
/// The dense rows are put back only if the R that they fill stays this small.
constexpr double affordable_entries = 1e6;

std::vector<int> row_counts(const Pattern& pattern) {
  std::vector<int> counts(pattern.rows);
  for (const int row : pattern.row) ++counts[row];
  return counts;
}

/// A row with c entries puts c²/2 into R, and k rows kept apart cost about k·m.
std::vector<int> find_dense_rows(const Pattern& pattern) {
  const std::vector<int> counts = row_counts(pattern);
  const double threshold = std::max(40.0, 4 * std::sqrt(pattern.columns));
  std::vector<int> rows;
  for (int i = 0; i < pattern.rows; ++i) {
    if (counts[i] > threshold) rows.push_back(i);
  }
  std::stable_sort(rows.begin(), rows.end(), [&](int a, int b) { return counts[a] > counts[b]; });
  std::size_t best = 0;
  double least_cost = inf;
  for (std::size_t k = 0; k <= rows.size(); ++k) {
    const double longest = k < rows.size() ? counts[rows[k]] : 0;
    const double cost = longest * longest / 2 + static_cast<double>(k) * pattern.columns;
    if (cost < least_cost) {
      least_cost = cost;
      best = k;
    }
  }
  rows.resize(best);
  return rows;
}

void gather(Team& team, const Vector& from, std::span<const int> rows, double* to) {
  for_blocks(team, std::ssize(rows), [&](Block block) {
    for (int k = block.begin; k < block.end; ++k) to[k] = from[rows[k]];
  });
}

void scatter(Team& team, const double* from, std::span<const int> rows, Vector& to) {
  for_blocks(team, std::ssize(rows), [&](Block block) {
    for (int k = block.begin; k < block.end; ++k) to[rows[k]] = from[k];
  });
}

}  // namespace

SparseQr::Prediction NullSpace::estimate(const Pattern& pattern) {
  std::vector<int> counts = row_counts(pattern);
  for (const int row : find_dense_rows(pattern)) counts[row] = 0;
  double squares = 0;
  double cubes = 0;
  for (const double count : counts) {
    squares += count * count;
    cubes += count * count * count;
  }
  const double m = pattern.columns;
  return {.flops = std::min(cubes, m * m * m) / 3, .r_entries = std::min(squares, m * m) / 2, .q_entries = 0};
}

NullSpace::NullSpace(const Pattern& pattern, Team& team, const SparseQr::Interest& interest)
    : pattern_(pattern), team_(team) {
  split(find_dense_rows(pattern), interest);
}

void NullSpace::split(std::vector<int> dense_rows, const SparseQr::Interest& interest) {
  dense_rows_ = std::move(dense_rows);
  place_.assign(pattern_.rows, -1);
  for (int k = 0; k < dense_variables(); ++k) place_[dense_rows_[k]] = k;
  release();
  if (dense_rows_.empty()) {
    qr_ = analyze_qr(pattern_, team_, interest);
    return;
  }
  Pattern sparse{.rows = pattern_.rows, .columns = pattern_.columns, .start = {0}, .row = {}};
  for (int j = 0; j < pattern_.columns; ++j) {
    for (int k = pattern_.start[j]; k < pattern_.start[j + 1]; ++k) {
      if (place_[pattern_.row[k]] < 0) sparse.row.push_back(pattern_.row[k]);
    }
    sparse.start.push_back(static_cast<int>(sparse.row.size()));
  }
  sparse_entries_ = sparse.entries();
  qr_ = analyze_qr(sparse, team_, interest);
}

void NullSpace::release() {
  if (qr_) qr_->release();
  null_rows_ = {};
  for (Matrix* matrix : {&free_, &taken_, &dense_, &directions_}) matrix->resize(0, 0);
  directions_qr_ = {};
  spanned_.resize(0);
  sparse_values_.resize(0);
}

bool NullSpace::factorize(const Vector& values) {
  if (!dense_rows_.empty()) {
    const double error = factorize_dense_variables(values) ? dense_error(values) : inf;
    if (error <= good_accuracy) return true;
    const double longest = row_counts(pattern_)[dense_rows_.front()];
    if (longest * longest / 2 > affordable_entries) return error <= usable_accuracy;
    split({});
  }
  factorize_sparse_rows(values);
  return true;
}

void NullSpace::factorize_sparse_rows(const Vector& values) {
  qr_->factorize(values, sparse_rank_tolerance);
  spanned_.resize(qr_->rank() + dense_variables());
  null_rows_ = qr_->null_rows();
  if (dense_rows_.empty()) return;
  sparse_null_rows_.clear();
  std::ranges::copy_if(null_rows_, std::back_inserter(sparse_null_rows_), [this](int row) { return place_[row] < 0; });
  null_rows_ = sparse_null_rows_;
  spanned_rows_.assign(qr_->range_rows().begin(), qr_->range_rows().end());
  spanned_rows_.insert(spanned_rows_.end(), dense_rows_.begin(), dense_rows_.end());
}

bool NullSpace::factorize_dense_variables(const Vector& values) {
  const int count = dense_variables();
  if (free_.size() == 0) {  // the rows, their directions, and those again as a QR and as its Q
    require_memory(4.0 * sizeof(double) * pattern_.columns * count, "the dense part of the sparse QR");
  }
  dense_.setZero(pattern_.columns, count);
  sparse_values_.resize(sparse_entries_);
  int next = 0;
  for (int j = 0; j < pattern_.columns; ++j) {
    for (int k = pattern_.start[j]; k < pattern_.start[j + 1]; ++k) {
      const int place = place_[pattern_.row[k]];
      (place < 0 ? sparse_values_[next++] : dense_(j, place)) = values[k];
    }
  }
  factorize_sparse_rows(sparse_values_);

  const int rank = qr_->rank();
  directions_.resize(rank + count, count);
  team_.for_each(
      count, [&](int k, int /*member*/) { qr_->solve_transposed(dense_.col(k).data(), directions_.col(k).data()); });
  directions_.topRows(rank) *= -1;
  directions_.bottomRows(count).setIdentity();
  if (!directions_.allFinite()) {
    free_.setZero(rank + count, 0);
    taken_.resize(0, 0);
    return false;
  }
  growth_ = directions_.colwise().norm().maxCoeff();
  directions_qr_.factorize(directions_, 0);
  directions_qr_.form_q(count, free_);
  taken_.resize(0, 0);

  // What the solves left in `dense_` is each dependent column's product with the directions. The bottom rows of the
  // orthonormal basis are the inverse of the thin R, which carries those products over to it.
  const std::vector<int>& dependent = qr_->dependent_columns();
  if (!dependent.empty()) {
    const Matrix products = dense_(dependent, Eigen::indexing::all).transpose();
    Matrix components;
    multiply_transposed(free_.bottomRows(count), products, components);
    coupling_.factorize(components, sparse_rank_tolerance);
    Matrix rotation;
    coupling_.form_q(count, rotation);
    const Matrix rotated = free_ * rotation;
    taken_ = rotated.leftCols(coupling_.rank());
    free_ = rotated.rightCols(count - coupling_.rank());
  }
  return true;
}

double NullSpace::dense_error(const Vector& values) {
  // Orthonormalising the directions loses at most as many digits as they have grown.
  if (growth_ * std::numeric_limits<double>::epsilon() < 0.01 * good_accuracy || free_.cols() == 0) return 0;
  Vector v = Vector::Zero(dimension());
  v.tail(free_.cols()) = Vector::LinSpaced(free_.cols(), 1, 2).normalized();
  Vector z;
  expand(v, z);
  Vector product = Vector::Zero(pattern_.columns);
  add_transposed_product(pattern_, values, z, product);
  return max_norm(product);
}

Vector& NullSpace::along(const Matrix& directions, const Vector& rotated) {
  gather(team_, rotated, spanned_rows_, spanned_.data());
  components_.resize(directions.cols());
  components_.noalias() = directions.transpose() * spanned_;
  return components_;
}

void NullSpace::add_along(const Matrix& directions, const Eigen::Ref<const Eigen::VectorXd>& weights, Vector& rotated) {
  spanned_.noalias() = directions * weights;
  for (int k = 0; k < spanned_.size(); ++k) rotated[spanned_rows_[k]] += spanned_[k];
}

void NullSpace::remove_free_part(Vector& rotated) {
  if (free_.cols() > 0) add_along(free_, along(free_, rotated) *= -1, rotated);
}

void NullSpace::expand(const Vector& v, Vector& s) {
  set_zero(team_, s, pattern_.rows);
  scatter(team_, v.data(), null_rows_, s);
  if (free_.cols() > 0) add_along(free_, v.tail(free_.cols()), s);
  qr_->apply(s.data());
}

void NullSpace::reduce(Vector& s, Vector& v) {
  qr_->apply_transposed(s.data());
  v.resize(dimension());
  gather(team_, s, null_rows_, v.data());
  if (free_.cols() > 0) v.tail(free_.cols()) = along(free_, s);
}

void NullSpace::least_norm(Vector& b, Vector& s) {
  qr_->solve_transposed(b.data(), spanned_.data());
  set_zero(team_, s, pattern_.rows);
  scatter(team_, spanned_.data(), qr_->range_rows(), s);
  if (taken_.cols() > 0) {
    Vector weights;
    coupling_.solve_transposed(b(qr_->dependent_columns()), weights);
    add_along(taken_, weights, s);
  }
  remove_free_part(s);
  qr_->apply(s.data());
}

void NullSpace::least_squares(Vector& rotated, Vector& y) {
  set_zero(team_, y, pattern_.columns);
  if (y.size() == 0) return;
  remove_free_part(rotated);
  if (taken_.cols() > 0) {
    Vector dependent_y;
    coupling_.solve(along(taken_, rotated), dependent_y);
    y(qr_->dependent_columns()) = dependent_y;
  }
  gather(team_, rotated, qr_->range_rows(), spanned_.data());
  qr_->solve(spanned_.data(), y.data());
}

}  // namespace eipa
