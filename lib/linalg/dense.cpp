#include "linalg/dense.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <numeric>

#include "linalg/blas_call.hpp"
#include "linalg/kernels.hpp"

// The trailing sizes are the lengths of the Fortran strings.
// NOLINTBEGIN(readability-identifier-naming)
extern "C" {
void dgeqrf_(const int* m, const int* n, double* a, const int* lda, double* tau, double* work, const int* lwork,
             int* info);
void dgeqp3_(const int* m, const int* n, double* a, const int* lda, int* jpvt, double* tau, double* work,
             const int* lwork, int* info);
void dorgqr_(const int* m, const int* n, const int* k, double* a, const int* lda, const double* tau, double* work,
             const int* lwork, int* info);
void dpotrf_(const char* uplo, const int* n, double* a, const int* lda, int* info, std::size_t);
void dsyevr_(const char* jobz, const char* range, const char* uplo, const int* n, double* a, const int* lda,
             const double* vl, const double* vu, const int* il, const int* iu, const double* abstol, int* m, double* w,
             double* z, const int* ldz, int* isuppz, double* work, const int* lwork, int* iwork, const int* liwork,
             int* info, std::size_t, std::size_t, std::size_t);
void dsymm_(const char* side, const char* uplo, const int* m, const int* n, const double* alpha, const double* a,
            const int* lda, const double* b, const int* ldb, const double* beta, double* c, const int* ldc, std::size_t,
            std::size_t);
void dgemm_(const char* transa, const char* transb, const int* m, const int* n, const int* k, const double* alpha,
            const double* a, const int* lda, const double* b, const int* ldb, const double* beta, double* c,
            const int* ldc, std::size_t, std::size_t);
}
// NOLINTEND(readability-identifier-naming)

namespace eipa {
namespace {

constexpr int block_size = 64;  // workspace per column that lets LAPACK use its blocked code
/// Up to these sizes a call to LAPACK costs more than the arithmetic, so the work is done in place.
constexpr int tiny_size = 32;
constexpr int tiny_eigenproblem = 12;
constexpr double one = 1;
constexpr double zero = 0;

int narrow(Eigen::Index size) { return static_cast<int>(size); }

}  // namespace

int DenseQr::make_room(int columns) {
  const int size = block_size * (columns + 1);
  if (work_.size() < size) work_.resize(size);
  return size;
}

void DenseQr::reflect(int k, Matrix& target, int first_column) const {
  const int below = narrow(factors_.rows()) - k - 1;
  const double* v = factors_.col(k).data() + k + 1;
  for (int j = first_column; j < target.cols(); ++j) {
    double* x = target.col(j).data() + k;
    const double weight = tau_[k] * (x[0] + dot(v, x + 1, below));
    x[0] -= weight;
    subtract(weight, v, x + 1, below);
  }
}

void DenseQr::triangularize_tiny(bool pivots) {
  for (int k = 0; k < tau_.size(); ++k) {
    auto rest = factors_.bottomRightCorner(factors_.rows() - k, factors_.cols() - k);
    if (int longest = 0; pivots) {
      rest.colwise().squaredNorm().maxCoeff(&longest);
      factors_.col(k).swap(factors_.col(k + longest));
      std::swap(column_[k], column_[k + longest]);
    }
    double diagonal = 0;
    rest.col(0).makeHouseholderInPlace(tau_[k], diagonal);
    rest(0, 0) = diagonal;
    reflect(k, factors_, k + 1);
  }
}

void DenseQr::factorize(const Matrix& matrix, double tolerance) {
  const int rows = narrow(matrix.rows());
  const int columns = narrow(matrix.cols());
  const int pivots = std::min(rows, columns);
  const int work_size = make_room(columns);
  factors_ = matrix;
  tau_.resize(pivots);
  column_.resize(columns);
  std::iota(column_.begin(), column_.end(), 1);
  rank_ = pivots;
  if (pivots == 0) return;

  // Pivoting is only half blocked, so it is kept for the matrices that look as if they need it.
  const bool is_tiny = rows <= tiny_size;
  int info = 0;
  if (columns <= rows) {
    if (is_tiny) {
      triangularize_tiny(false);
    } else {
      const BlasCall in_blas;
      dgeqrf_(&rows, &columns, factors_.data(), &rows, tau_.data(), work_.data(), &work_size, &info);
    }
    if (factors_.diagonal().cwiseAbs().minCoeff() > std::sqrt(tolerance)) return;
    factors_ = matrix;
  }
  if (is_tiny) {
    triangularize_tiny(true);
  } else {
    std::fill(column_.begin(), column_.end(), 0);
    const BlasCall in_blas;
    dgeqp3_(&rows, &columns, factors_.data(), &rows, column_.data(), tau_.data(), work_.data(), &work_size, &info);
  }
  rank_ = 0;
  while (rank_ < pivots && std::abs(factors_(rank_, rank_)) > tolerance) ++rank_;
}

void DenseQr::form_q(int columns, Matrix& q) {
  const int rows = narrow(factors_.rows());
  const int work_size = make_room(columns);
  if (rank_ == 0 || rows <= tiny_size) {
    q = Matrix::Identity(rows, columns);
    for (int k = rank_ - 1; k >= 0; --k) reflect(k, q, k);
    return;
  }
  q.resize(rows, columns);
  q.leftCols(rank_) = factors_.leftCols(rank_);
  int info = 0;
  const BlasCall in_blas;
  dorgqr_(&rows, &columns, &rank_, q.data(), &rows, tau_.data(), work_.data(), &work_size, &info);
}

void DenseQr::solve_transposed(const Vector& b, Vector& u) const {
  u.resize(rank_);
  for (int k = 0; k < rank_; ++k) u[k] = b[column_[k] - 1];
  factors_.topLeftCorner(rank_, rank_).triangularView<Eigen::Upper>().transpose().solveInPlace(u);
}

void DenseQr::solve(Vector& c, Vector& y) const {
  factors_.topLeftCorner(rank_, rank_).triangularView<Eigen::Upper>().solveInPlace(c);
  y.setZero(factors_.cols());
  for (int k = 0; k < rank_; ++k) y[column_[k] - 1] = c[k];
}

bool cholesky_in_place(Matrix& matrix) {
  const int size = narrow(matrix.rows());
  if (size <= tiny_size)
    return Eigen::LLT<Eigen::Ref<Eigen::MatrixXd>>(matrix).info() == Eigen::Success && matrix.diagonal().allFinite();
  int info = 0;
  const BlasCall in_blas;
  dpotrf_("L", &size, matrix.data(), &size, &info, 1);
  return info == 0;
}

void cholesky_solve(const Matrix& factor, Vector& b) {
  factor.triangularView<Eigen::Lower>().solveInPlace(b);
  factor.triangularView<Eigen::Lower>().transpose().solveInPlace(b);
}

Eigenpair smallest_eigenpair(Matrix matrix) {
  const int size = narrow(matrix.rows());
  const int first = 1;
  const int work_size = block_size * size;
  const int index_work_size = 10 * size;
  Eigenpair pair{.value = std::numeric_limits<double>::quiet_NaN(), .vector = Vector::Zero(size)};
  if (!matrix.allFinite()) return pair;  // LAPACK would print, or never return
  if (size <= tiny_eigenproblem) {
    const Eigen::SelfAdjointEigenSolver<Eigen::Matrix<double, -1, -1, 0, tiny_eigenproblem, tiny_eigenproblem>> all(
        matrix);
    if (all.info() != Eigen::Success) return pair;
    pair.value = all.eigenvalues()[0];
    pair.vector = all.eigenvectors().col(0);
    return pair;
  }
  Vector values(size);
  Vector work(work_size);
  std::vector<int> index_work(index_work_size + 2 * size);
  int found = 0;
  int info = 0;
  const BlasCall in_blas;
  dsyevr_("V", "I", "L", &size, matrix.data(), &size, &zero, &zero, &first, &first, &zero, &found, values.data(),
          pair.vector.data(), &size, &index_work[index_work_size], work.data(), &work_size, index_work.data(),
          &index_work_size, &info, 1, 1, 1);
  if (info == 0 && found >= 1) pair.value = values[0];
  return pair;
}

Matrix eigenvectors_near_zero(Matrix matrix, double limit) {
  const int size = narrow(matrix.rows());
  const int unused = 1;
  const int work_size = block_size * size;
  const int index_work_size = 10 * size;
  const double least = -limit;
  Matrix vectors(size, size);
  Vector values(size);
  Vector work(work_size);
  std::vector<int> index_work(index_work_size + 2 * size);
  int found = 0;
  int info = 0;
  if (size > 0 && matrix.allFinite()) {
    const BlasCall in_blas;
    dsyevr_("V", "V", "L", &size, matrix.data(), &size, &least, &limit, &unused, &unused, &zero, &found, values.data(),
            vectors.data(), &size, &index_work[index_work_size], work.data(), &work_size, index_work.data(),
            &index_work_size, &info, 1, 1, 1);
  }
  return vectors.leftCols(info == 0 ? found : 0);
}

void multiply_symmetric(const Matrix& lower, const Eigen::Ref<const Eigen::MatrixXd>& b, Matrix& product) {
  const int rows = narrow(b.rows());
  const int columns = narrow(b.cols());
  const int stride = narrow(b.outerStride());
  product.resize(rows, columns);
  if (product.size() == 0) return;
  if (rows <= tiny_size) {
    product.setZero();
    for (int j = 0; j < columns; ++j) {
      for (int k = 0; k < rows; ++k) {
        const double* entries = lower.col(k).data() + k;
        product(k, j) += dot(entries, b.col(j).data() + k, rows - k);
        subtract(-b(k, j), entries + 1, product.col(j).data() + k + 1, rows - k - 1);
      }
    }
    return;
  }
  const BlasCall in_blas;
  dsymm_("L", "L", &rows, &columns, &one, lower.data(), &rows, b.data(), &stride, &zero, product.data(), &rows, 1, 1);
}

void multiply_transposed(const Eigen::Ref<const Eigen::MatrixXd>& a, const Eigen::Ref<const Eigen::MatrixXd>& b,
                         Matrix& product) {
  const int rows = narrow(a.cols());
  const int columns = narrow(b.cols());
  const int inner = narrow(a.rows());
  const int a_stride = narrow(a.outerStride());
  const int b_stride = narrow(b.outerStride());
  product.setZero(rows, columns);
  if (product.size() == 0 || inner == 0) return;
  if (inner <= tiny_size) {
    product.noalias() = a.transpose().lazyProduct(b);
    return;
  }
  const BlasCall in_blas;
  dgemm_("T", "N", &rows, &columns, &inner, &one, a.data(), &a_stride, b.data(), &b_stride, &zero, product.data(),
         &rows, 1, 1);
}

void subtract_product_transposed(int rows, int columns, int inner, const double* a, int a_stride, const double* b,
                                 double* c, int c_stride) {
  const double minus_one = -1;
  const BlasCall in_blas;
  dgemm_("N", "T", &rows, &columns, &inner, &minus_one, a, &a_stride, b, &columns, &one, c, &c_stride, 1, 1);
}

}  // namespace eipa
