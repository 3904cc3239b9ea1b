#include "linalg/spqr.hpp"

#include <SuiteSparseQR.hpp>
#include <algorithm>
#include <new>
#include <numeric>

#include "linalg/kernels.hpp"
#include "linalg/metis_guard.hpp"
#include "linalg/openmp.hpp"

namespace eipa {
namespace {

EIPA_VECTORIZED void substitute_forward(const std::vector<Spqr::Segment>& segments, double* b, double* u) {
  for (const Spqr::Segment& segment : segments) {
    double* rows = u + segment.first_row;
    const double rest = b[segment.column] - dot(segment.values, rows, segment.length);
    if (segment.has_pivot) rows[segment.length] = rest / segment.values[segment.length];
    b[segment.column] = segment.has_pivot ? 0 : rest;
  }
}

EIPA_VECTORIZED void substitute_back(const std::vector<Spqr::Segment>& segments, double* c, double* y) {
  for (std::size_t k = segments.size(); k-- > 0;) {
    const Spqr::Segment& segment = segments[k];
    double* rows = c + segment.first_row;
    if (segment.has_pivot) y[segment.column] = rows[segment.length] / segment.values[segment.length];
    subtract(y[segment.column], segment.values, rows, segment.length);
  }
}

}  // namespace

struct Spqr::Library {
  explicit Library(const Pattern& pattern)
      : start(pattern.start.begin(), pattern.start.end()), row(pattern.row.begin(), pattern.row.end()) {
    cholmod_l_start(&common);
    common.print = 0;
    common.SPQR_nthreads = 1;
    common.SPQR_shrink = 0;  // the next factorisation needs the room again
    matrix.nrow = pattern.rows;
    matrix.ncol = pattern.columns;
    matrix.nzmax = row.size();
    matrix.p = start.data();
    matrix.i = row.data();
    matrix.itype = CHOLMOD_LONG;
    matrix.xtype = CHOLMOD_PATTERN;
    matrix.dtype = CHOLMOD_DOUBLE;
    matrix.sorted = 1;
    matrix.packed = 1;
  }
  Library(const Library&) = delete;
  Library& operator=(const Library&) = delete;
  ~Library() {
    SuiteSparseQR_free(&factors, &common);
    cholmod_l_finish(&common);
  }

  std::vector<SuiteSparse_long> start;
  std::vector<SuiteSparse_long> row;
  cholmod_common common{};
  cholmod_sparse matrix{};
  SuiteSparseQR_factorization<double>* factors = nullptr;
};

Spqr::Spqr(const Pattern& pattern) : rows_(pattern.rows), columns_(pattern.columns) {
  if (pattern.entries() == 0) {  // Q = I, and every column is dependent
    row_in_q_.resize(rows_);
    dependent_.resize(columns_);
    std::iota(row_in_q_.begin(), row_in_q_.end(), 0);
    std::iota(dependent_.begin(), dependent_.end(), 0);
    return;
  }
  library_ = std::make_unique<Library>(pattern);
  // SPQR insists on a real matrix, but its analysis reads no values.
  double unread = 0;
  library_->matrix.xtype = CHOLMOD_REAL;
  library_->matrix.x = &unread;
  const SerialOpenMp serial;
  cholmod_common& common = library_->common;
  common.nrelax[1] = 8;  // fronts merged up to the usual 16 columns are mostly zeros in a banded problem
  const auto try_ordering = [&](int ordering) {
    // The symbolic call peels off no singletons by value, so its result serves every matrix with this pattern.
    auto* factors = SuiteSparseQR_symbolic<double>(ordering, 1, &library_->matrix, &common);
    if (factors != nullptr && (library_->factors == nullptr || common.SPQR_flopcount_bound < prediction_.flops)) {
      std::swap(factors, library_->factors);
      prediction_ = {.flops = common.SPQR_flopcount_bound,
                     .r_entries = static_cast<double>(common.SPQR_istat[0]),
                     .q_entries = static_cast<double>(common.SPQR_istat[1])};
    }
    SuiteSparseQR_free(&factors, &common);
  };
  try_ordering(SPQR_ORDERING_AMD);
  // A'A, which is what gets ordered, has about twice the entries of A.
  if (prediction_.flops > 2 * flops_that_repay_dissection * pattern.entries()) {
    const MetisGuard guard;
    try_ordering(SPQR_ORDERING_METIS);
  }
  library_->matrix.x = nullptr;
  if (library_->factors == nullptr) throw std::bad_alloc();
  cholmod_l_free_work(&library_->common);
}

Spqr::~Spqr() = default;

void Spqr::factorize(const Vector& values, double tolerance) {
  if (!library_) return;
  library_->matrix.x = const_cast<double*>(values.data());  // SPQR only reads them
  const SerialOpenMp serial;
  if (SuiteSparseQR_numeric<double>(tolerance, &library_->matrix, library_->factors, &library_->common) == 0) {
    throw std::bad_alloc();
  }
  index_fronts();
}

// The only place that knows how SPQR packs its fronts. Its own solves are avoided: they apply Q ten times slower,
// and after a change of rank they use a stale map of R's columns.
void Spqr::index_fronts() {
  const auto& symbolic = *library_->factors->QRsym;
  const auto& numeric = *library_->factors->QRnum;
  const auto* column_of = library_->factors->Q1fill;
  q_.clear(static_cast<std::size_t>(prediction_.q_entries) + 6 * symbolic.rjsize);
  std::vector<Reflectors::Reflector> reflectors;
  segments_.clear();
  dependent_.clear();
  segments_.reserve(symbolic.rjsize);
  row_in_q_.assign(numeric.HPinv, numeric.HPinv + rows_);
  rank_ = 0;

  for (SuiteSparse_long f = 0; f < symbolic.nf; ++f) {
    const int height = static_cast<int>(numeric.Hm[f]);
    const auto pivots_end = symbolic.Rp[f] + symbolic.Super[f + 1] - symbolic.Super[f];
    const double* packed = numeric.Rblock[f];
    int r_rows = 0;  // each column holds this many entries of R,
    int tail = 0;    // and then its reflector from this row down to the staircase
    for (auto k = symbolic.Rp[f]; k < symbolic.Rp[f + 1]; ++k) {
      const int column = static_cast<int>(column_of != nullptr ? column_of[symbolic.Rj[k]] : symbolic.Rj[k]);
      const int stair = static_cast<int>(numeric.HStair[k]);
      const bool pivotal = k < pivots_end;
      const bool has_pivot = pivotal && stair != 0 && r_rows < height;
      if (has_pivot) ++r_rows;
      if (pivotal && !has_pivot) dependent_.push_back(column);
      tail = pivotal ? r_rows : std::min(tail + 1, height);

      const int above_pivot = has_pivot ? r_rows - 1 : r_rows;
      int zeros = 0;  // merged fronts pad R with them
      while (zeros < above_pivot && packed[zeros] == 0) ++zeros;
      if (has_pivot || zeros < above_pivot) {
        segments_.push_back({packed + zeros, column, rank_ + zeros, above_pivot - zeros, has_pivot});
      }
      packed += r_rows;

      const int length = std::max(stair - tail, 0);
      if (numeric.HTau[k] != 0) reflectors.push_back({packed, numeric.HTau[k], tail - 1, length});
      packed += length;
    }
    rank_ += r_rows;
    q_.add_front(numeric.Hii + symbolic.Hip[f], height, reflectors);
    reflectors.clear();
  }
}

void Spqr::apply_transposed(const double* x, double* w) {
  for (int i = 0; i < rows_; ++i) w[row_in_q_[i]] = x[i];
  q_.apply_transposed(w);
}

void Spqr::apply(double* w, double* x) {
  q_.apply(w);
  for (int i = 0; i < rows_; ++i) x[i] = w[row_in_q_[i]];
}

void Spqr::solve_transposed(double* b, double* u) const { substitute_forward(segments_, b, u); }

void Spqr::solve(double* c, double* y) const { substitute_back(segments_, c, y); }

}  // namespace eipa
