#include "linalg/cholesky.hpp"

#include <amd.h>
#include <cholmod.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <new>
#include <numeric>

#include "linalg/openmp.hpp"

namespace eipa {
namespace {

/// CHOLMOD's header for arrays that stay ours. `triangle` is 1 for the upper one and -1 for the lower.
cholmod_sparse view(const Pattern& pattern, int triangle, double* values) {
  cholmod_sparse matrix{};
  matrix.nrow = pattern.rows;
  matrix.ncol = pattern.columns;
  matrix.nzmax = pattern.entries();
  matrix.p = const_cast<int*>(pattern.start.data());
  matrix.i = const_cast<int*>(pattern.row.data());
  matrix.x = values;
  matrix.stype = triangle;
  matrix.itype = CHOLMOD_INT;
  matrix.xtype = values != nullptr ? CHOLMOD_REAL : CHOLMOD_PATTERN;
  matrix.dtype = CHOLMOD_DOUBLE;
  matrix.sorted = 1;
  matrix.packed = 1;
  return matrix;
}

Assembly permuted_upper_triangle(const Pattern& lower, const std::vector<int>& order) {
  std::vector<int> place(lower.columns);
  for (int k = 0; k < lower.columns; ++k) place[order[k]] = k;
  std::vector<Position> positions(lower.entries());
  for (int j = 0; j < lower.columns; ++j) {
    for (int k = lower.start[j]; k < lower.start[j + 1]; ++k) {
      const auto [row, column] = std::minmax(place[lower.row[k]], place[j]);
      positions[k] = {row, column};
    }
  }
  return assemble(lower.rows, lower.columns, positions);
}

}  // namespace

Ordering minimum_degree(const Pattern& lower) {
  Ordering ordering{.order = std::vector<int>(lower.columns), .flops = 0, .entries = 0};
  if (lower.columns == 0) return ordering;
  std::array<double, AMD_INFO> info{};
  if (amd_order(lower.columns, lower.start.data(), lower.row.data(), ordering.order.data(), nullptr, info.data()) < 0) {
    throw std::bad_alloc();
  }
  ordering.flops = info[AMD_NDIV] + 2 * info[AMD_NMULTSUBS_LDL];
  ordering.entries = info[AMD_LNZ] + lower.columns;
  return ordering;
}

struct Cholesky::Library {
  Library() {
    cholmod_start(&common);
    common.print = 0;
  }
  Library(const Library&) = delete;
  Library& operator=(const Library&) = delete;
  ~Library() {
    for (cholmod_dense** dense : {&solution, &work_y, &work_e}) cholmod_free_dense(dense, &common);
    cholmod_free_factor(&factor, &common);
    cholmod_finish(&common);
  }

  cholmod_common common{};
  cholmod_factor* factor = nullptr;
  cholmod_dense* solution = nullptr;
  cholmod_dense* work_y = nullptr;
  cholmod_dense* work_e = nullptr;
};

Cholesky::Cholesky(const Pattern& lower, std::vector<int> order, Kind kind)
    : order_(std::move(order)),
      permuted_(permuted_upper_triangle(lower, order_)),
      values_(Vector::Zero(lower.entries())),
      permuted_rhs_(lower.columns),
      library_(std::make_unique<Library>()) {
  cholmod_common& common = library_->common;
  const bool supernodal = kind == Kind::supernodal_ll;
  common.nmethods = 1;
  common.method[0].ordering = CHOLMOD_NATURAL;
  common.postorder = supernodal ? 1 : 0;
  common.supernodal = supernodal ? CHOLMOD_SUPERNODAL : CHOLMOD_SIMPLICIAL;
  common.quick_return_if_not_posdef = 1;
  common.grow2 = 0;  // the factor is never updated, so its columns need no spare room
  cholmod_sparse matrix = view(permuted_.pattern, 1, nullptr);
  const SerialOpenMp serial;
  library_->factor = cholmod_analyze(&matrix, &common);
  if (library_->factor == nullptr) throw std::bad_alloc();
}

Cholesky::~Cholesky() = default;

std::optional<int> Cholesky::factorize() {
  cholmod_sparse matrix = view(permuted_.pattern, 1, values_.data());
  cholmod_factor& factor = *library_->factor;
  const SerialOpenMp serial;
  cholmod_factorize(&matrix, &factor, &library_->common);
  if (library_->common.status < CHOLMOD_OK) throw std::bad_alloc();
  if (factor.minor < factor.n) return std::nullopt;
  if (factor.is_ll != 0) return 0;

  const auto* start = static_cast<const int*>(factor.p);
  const auto* entries = static_cast<const double*>(factor.x);
  int negative = 0;
  for (std::size_t j = 0; j < factor.n; ++j) {
    const double pivot = entries[start[j]];
    if (!std::isfinite(pivot)) return std::nullopt;
    negative += pivot < 0 ? 1 : 0;
  }
  return negative;
}

void Cholesky::solve_in_place(Vector& b) {
  const int size = static_cast<int>(order_.size());
  for (int k = 0; k < size; ++k) permuted_rhs_[k] = b[order_[k]];
  cholmod_dense rhs{};
  rhs.nrow = rhs.nzmax = rhs.d = size;
  rhs.ncol = 1;
  rhs.x = permuted_rhs_.data();
  rhs.xtype = CHOLMOD_REAL;
  rhs.dtype = CHOLMOD_DOUBLE;
  Library& library = *library_;
  if (cholmod_solve2(CHOLMOD_A, library.factor, &rhs, nullptr, &library.solution, nullptr, &library.work_y,
                     &library.work_e, &library.common) == 0) {
    throw std::bad_alloc();
  }
  const auto* solution = static_cast<const double*>(library.solution->x);
  for (int k = 0; k < size; ++k) b[order_[k]] = solution[k];
}

}  // namespace eipa
