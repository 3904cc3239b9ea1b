#include "linalg/spqr.hpp"

#include <SuiteSparseQR.hpp>
#include <algorithm>
#include <cmath>
#include <new>
#include <utility>

#include "linalg/blas_call.hpp"
#include "linalg/capacity.hpp"
#include "linalg/dissection.hpp"
#include "linalg/kernels.hpp"
#include "linalg/thin_qr.hpp"

namespace eipa {
namespace {

/// The operations for each entry of R above which a front outgrows the cache, and LAPACK's blocks beat ThinQr.
constexpr double fat_flops_an_entry = 2500;

/// SPQR orders the columns on a copy of A'A's pattern, which a few long rows of A can make huge.
void require_room_to_order(const Pattern& pattern) {
  constexpr double bytes_an_entry = 1.5 * sizeof(SuiteSparse_long);  // minimum degree wants half as much again
  std::vector<int> lengths(pattern.rows);
  for (const int row : pattern.row) ++lengths[row];
  double at_most = 0;
  for (const double length : lengths) at_most += length * length;
  if (fits_in_memory(bytes_an_entry * at_most)) return;
  const double longest = *std::max_element(lengths.begin(), lengths.end());
  const double entries = fits_in_memory(bytes_an_entry * longest * longest)
                             ? count_column_neighbors(pattern, available_bytes() / bytes_an_entry)
                             : longest * longest;
  require_memory(bytes_an_entry * entries, "the analysis of the sparse QR", qr_memory_advice);
}

}  // namespace

struct Spqr::Library {
  explicit Library(const Pattern& pattern)
      : start(pattern.start.begin(), pattern.start.end()), row(pattern.row.begin(), pattern.row.end()) {
    cholmod_l_start(&common);
    common.print = 0;
    common.SPQR_nthreads = 1;
    common.SPQR_shrink = 0;  // the next factorisation needs the room again
    common.nrelax[1] = 8;    // fronts merged up to the usual 16 columns are mostly zeros in a banded problem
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

  /// SPQR's reusable analysis takes no order from its caller, so it is shown the columns in that order.
  void arrange(const Pattern& pattern, std::vector<int> order) {
    columns = std::move(order);
    entries.clear();
    for (int j = 0; j < pattern.columns; ++j) {
      for (int k = pattern.start[columns[j]]; k < pattern.start[columns[j] + 1]; ++k) {
        row[entries.size()] = pattern.row[k];
        entries.push_back(k);
      }
      start[j + 1] = std::ssize(entries);
    }
  }

  /// The same fill, with each subtree's columns together. Only neighbouring columns can share a front.
  std::vector<int> postorder() {
    std::vector<SuiteSparse_long> parent(columns.size());
    std::vector<SuiteSparse_long> post(columns.size());
    if (cholmod_l_etree(&matrix, parent.data(), &common) == 0 ||
        cholmod_l_postorder(parent.data(), parent.size(), nullptr, post.data(), &common) != std::ssize(post)) {
      throw std::bad_alloc();
    }
    std::vector<int> order(columns.size());
    for (std::size_t j = 0; j < order.size(); ++j) order[j] = columns[post[j]];
    return order;
  }

  Prediction analyze(int ordering) {
    // SPQR insists on a real matrix, but its analysis reads no values.
    double unread = 0;
    matrix.xtype = CHOLMOD_REAL;
    matrix.x = &unread;
    // The symbolic call peels off no singletons by value, so its result serves every matrix with this pattern.
    factors = SuiteSparseQR_symbolic<double>(ordering, 1, &matrix, &common);
    matrix.x = nullptr;
    if (factors == nullptr) throw std::bad_alloc();
    cholmod_l_free_work(&common);
    return {.flops = common.SPQR_flopcount_bound,
            .r_entries = static_cast<double>(common.SPQR_istat[0]),
            .q_entries = static_cast<double>(common.SPQR_istat[1])};
  }

  /// The column of the pattern that is column k of R.
  [[nodiscard]] int column_of(SuiteSparse_long k) const {
    const auto shown = factors->Q1fill != nullptr ? factors->Q1fill[k] : k;
    return columns.empty() ? static_cast<int>(shown) : columns[shown];
  }

  std::vector<SuiteSparse_long> start;
  std::vector<SuiteSparse_long> row;
  // After `arrange`: the pattern's column and entry behind each of the matrix's, and the values in that order.
  std::vector<int> columns;
  std::vector<int> entries;
  Vector values;
  cholmod_common common{};
  cholmod_sparse matrix{};
  SuiteSparseQR_factorization<double>* factors = nullptr;
};

Spqr::Spqr(const Pattern& pattern, Team& team, const Interest& interest) : SparseQr(team) {
  team.heed_limits();
  require_room_to_order(pattern);
  library_ = std::make_unique<Library>(pattern);
  prediction_ = library_->analyze(SPQR_ORDERING_AMD);
  team.heed_limits();
  // A'A, which is what gets ordered, has about twice the entries of A.
  const double flops_an_entry = prediction_.flops / (2.0 * pattern.entries());
  if (flops_an_entry <= flops_that_repay_dissection) return;
  const double share = share_left_by_dissection(flops_an_entry);
  const Prediction guess{share * prediction_.flops, std::sqrt(share) * prediction_.r_entries,
                         std::sqrt(share) * prediction_.q_entries};
  if (interest && !interest(guess, dissected_entry_cost * pattern.entries())) return;
  auto dissected = std::make_unique<Library>(pattern);
  dissected->arrange(pattern, nested_dissection(graph_of_columns(pattern), team));
  dissected->arrange(pattern, dissected->postorder());
  team.heed_limits();
  const Prediction prediction = dissected->analyze(SPQR_ORDERING_FIXED);
  if (prediction.flops >= prediction_.flops) return;
  library_ = std::move(dissected);
  prediction_ = prediction;
}

Spqr::~Spqr() = default;

bool Spqr::is_dissected() const { return !library_->columns.empty(); }

FrontTree Spqr::front_tree() const {
  const auto& symbolic = *library_->factors->QRsym;
  FrontTree tree;
  tree.fronts.reserve(symbolic.nf);
  tree.columns.reserve(checked_count(static_cast<double>(symbolic.rjsize), "the columns of the sparse QR's fronts"));
  for (const auto f : std::span(symbolic.Post, symbolic.nf)) {
    tree.fronts.push_back({.pivots = static_cast<int>(symbolic.Super[f + 1] - symbolic.Super[f]),
                           .width = static_cast<int>(symbolic.Rp[f + 1] - symbolic.Rp[f]),
                           .children = static_cast<int>(symbolic.Childp[f + 1] - symbolic.Childp[f])});
    for (auto k = symbolic.Rp[f]; k < symbolic.Rp[f + 1]; ++k)
      tree.columns.push_back(library_->column_of(symbolic.Rj[k]));
  }
  return tree;
}

void Spqr::factorize(const Vector& values, double tolerance) {
  if (library_->factors->QRnum == nullptr) require_room(prediction_.q_entries);  // SPQR keeps the reflectors too
  if (is_dissected()) library_->values = values(library_->entries);
  library_->matrix.x =
      const_cast<double*>((is_dissected() ? library_->values : values).data());  // SPQR only reads them
  team_.heed_limits();
  const BlasCall in_blas;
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
  if (q_.empty()) {
    division_ = Division(static_cast<int>(symbolic.nf));
    q_.emplace_back(best_instruction_set());
  }
  Reflectors& q = q_.front();
  q.clear(static_cast<std::size_t>(prediction_.q_entries), symbolic.rjsize);
  rank_ = 0;
  dependent_.clear();
  segments_.clear();
  segments_.reserve(symbolic.rjsize);
  row_order_.resize(symbolic.m);
  for (int row = 0; row < symbolic.m; ++row) row_order_[numeric.HPinv[row]] = row;

  for (SuiteSparse_long f = 0; f < symbolic.nf; ++f) {
    const int height = static_cast<int>(numeric.Hm[f]);
    const auto pivots_end = symbolic.Rp[f] + symbolic.Super[f + 1] - symbolic.Super[f];
    const double* packed = numeric.Rblock[f];
    int r_rows = 0;  // each column holds this many entries of R,
    int tail = 0;    // and then its reflector from this row down to the staircase
    for (auto k = symbolic.Rp[f]; k < symbolic.Rp[f + 1]; ++k) {
      const int column = library_->column_of(symbolic.Rj[k]);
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
      if (numeric.HTau[k] != 0) {
        const double scale = std::sqrt(numeric.HTau[k]);
        q.add<SplitGroup>(tail - 1, tail + length,
                          [&](int row) { return row < tail ? scale : scale * packed[row - tail]; });
      }
      packed += length;
    }
    rank_ += r_rows;
    q.end_front([&](int i) { return row_order_[numeric.Hii[symbolic.Hip[f] + i]]; });
  }
}

void Spqr::solve_transposed(double* b, double* u) const {
  vectorized([&]<typename>() {
    for (const Segment& segment : segments_) {
      double* rows = u + segment.first_row;
      const double rest = b[segment.column] - dot(segment.values, rows, segment.length);
      if (segment.has_pivot) rows[segment.length] = rest / segment.values[segment.length];
      b[segment.column] = segment.has_pivot ? 0 : rest;
    }
  });
}

void Spqr::solve(double* c, double* y) const {
  vectorized([&]<typename>() {
    for (std::size_t k = segments_.size(); k-- > 0;) {
      const Segment& segment = segments_[k];
      double* rows = c + segment.first_row;
      if (segment.has_pivot) y[segment.column] = rows[segment.length] / segment.values[segment.length];
      subtract(y[segment.column], segment.values, rows, segment.length);
    }
  });
}

std::unique_ptr<SparseQr> analyze_qr(const Pattern& pattern, Team& team, const SparseQr::Interest& interest) {
  if (pattern.entries() == 0) {  // SPQR takes no such matrix. Each column is a front without rows.
    FrontTree tree;
    for (int j = 0; j < pattern.columns; ++j) {
      tree.fronts.push_back({.pivots = 1, .width = 1, .children = 0});
      tree.columns.push_back(j);
    }
    return std::make_unique<ThinQr>(pattern, std::move(tree), SparseQr::Prediction{}, team);
  }
  auto spqr = std::make_unique<Spqr>(pattern, team, interest);
  const SparseQr::Prediction prediction = spqr->prediction();
  if (prediction.flops > fat_flops_an_entry * prediction.r_entries) return spqr;
  FrontTree tree = spqr->front_tree();
  spqr.reset();
  return std::make_unique<ThinQr>(pattern, folded(std::move(tree), pattern.columns), prediction, team);
}

}  // namespace eipa
