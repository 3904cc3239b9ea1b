// The products of sparse matrices with vectors. One thread walks down the columns, and adds to the rows that it meets.
// Several take a block of rows each, and collect the same terms in the same order.

#include <array>
#include <cmath>
#include <functional>
#include <numeric>
#include <utility>

#include "linalg/simd.hpp"
#include "linalg/sparse.hpp"

namespace eipa {

namespace {

constexpr int long_run = 16;             // neighbouring entries that repay a vectorised loop
constexpr double heaviest_block = 0.25;  // as a share of the entries

constexpr auto absolute = [](double value) { return std::abs(value); };

struct Ones {
  double operator[](int /*index*/) const { return 1; }
  Ones operator+(int /*offset*/) const { return {}; }
};

/// Whether a column of a symmetric matrix has many rows, and no gaps.
bool is_run(const Pattern& lower, int column) {
  const int below = lower.count(column) - 1;
  return below >= long_run && lower.row[lower.start[column] + below] == column + below;
}

void index_rows(const Pattern& pattern, bool is_symmetric) {
  const int skipped = is_symmetric ? 1 : 0;
  std::vector<int> start(pattern.rows + 1);
  for (int j = 0; j < pattern.columns; ++j) {
    if (is_symmetric && is_run(pattern, j)) return;
    for (int k = pattern.start[j] + skipped; k < pattern.start[j + 1]; ++k) ++start[pattern.row[k]];
  }
  std::partial_sum(start.begin(), start.end(), start.begin());
  std::vector<RowIndex::Entry> entries(start.back());
  for (int j = pattern.columns - 1; j >= 0; --j) {
    for (int k = pattern.start[j] + skipped; k < pattern.start[j + 1]; ++k) entries[--start[pattern.row[k]]] = {j, k};
  }
  const Blocks blocks(pattern.rows);
  for (int index = 0; index < blocks.count(); ++index) {
    const Block rows = blocks[index];
    if (start[rows.end] - start[rows.begin] > heaviest_block * pattern.entries()) return;
  }
  pattern.by_rows.start = std::move(start);
  pattern.by_rows.entries = std::move(entries);
}

/// Null unless the team is to share a product.
const RowIndex* rows_to_share(const Pattern& pattern, bool is_symmetric, const Team* team) {
  if (team == nullptr || !Blocks(pattern.rows).are_shared_by(*team)) return nullptr;
  if (!std::exchange(pattern.by_rows.is_made, true)) index_rows(pattern, is_symmetric);
  return pattern.by_rows.start.empty() ? nullptr : &pattern.by_rows;
}

void for_columns(const Pattern& pattern, Team* team, const auto& pass) {
  team != nullptr ? for_blocks(*team, pattern.column_blocks(), pass) : pass(Block{0, pattern.columns});
}

/// `map` is applied to each term of the product.
template <typename Map>
void add_mapped_product(const Pattern& pattern, const Vector& values, const double* x, double* __restrict y,
                        const Map& map, Team* team) {
  if (pattern.columns == 0) return;
  if (const RowIndex* index = rows_to_share(pattern, false, team)) {
    return for_blocks(*team, pattern.rows, [&](Block rows) {
      for (int i = rows.begin; i < rows.end; ++i) {
        double sum = y[i];
        for (int k = index->start[i]; k < index->start[i + 1]; ++k)
          sum += map(values[index->entries[k].index] * x[index->entries[k].column]);
        y[i] = sum;
      }
    });
  }
  for (int j = 0; j < pattern.columns; ++j) {
    const double factor = x[j];
    for (int k = pattern.start[j]; k < pattern.start[j + 1]; ++k) y[pattern.row[k]] += map(values[k] * factor);
  }
}

double column_product(const Pattern& pattern, const Vector& values, int column, const double* x) {
  double sum = 0;
  for (int k = pattern.start[column]; k < pattern.start[column + 1]; ++k) sum += values[k] * x[pattern.row[k]];
  return sum;
}

/// A column's part of a symmetric product, if its rows have no gaps: adds to y, and returns the product with x.
template <typename Input, typename Map>
double add_run(const double* values, int length, Input x, double factor, double* __restrict y, const Map& map) {
  std::array<double, long_run> sums{};
  vectorized([&]<typename>() {
    int i = 0;
    for (; i + long_run <= length; i += long_run) {
      for (int lane = 0; lane < long_run; ++lane) sums[lane] += map(values[i + lane] * x[i + lane]);
    }
    for (; i < length; ++i) sums[0] += map(values[i] * x[i]);
    for (i = 0; i < length; ++i) y[i] += map(values[i] * factor);
  });
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

template <typename Input, typename Map>
void mapped_symmetric_product(const Pattern& pattern, const Vector& values, Input x, double* __restrict y,
                              const Map& map, Team* team) {
  if (pattern.entries() == pattern.columns) {  // a diagonal, whose loop vectorises
    return for_columns(pattern, team, [&](Block columns) {
      for (int j = columns.begin; j < columns.end; ++j) y[j] = map(values[j] * x[j]);
    });
  }
  if (const RowIndex* index = rows_to_share(pattern, true, team)) {
    return for_blocks(*team, pattern.rows, [&](Block rows) {
      for (int i = rows.begin; i < rows.end; ++i) {
        double sum = map(values[pattern.start[i]] * x[i]);
        for (int k = pattern.start[i] + 1; k < pattern.start[i + 1]; ++k) sum += map(values[k] * x[pattern.row[k]]);
        for (int k = index->start[i + 1] - 1; k >= index->start[i]; --k)
          sum += map(values[index->entries[k].index] * x[index->entries[k].column]);
        y[i] = sum;
      }
    });
  }
  // Going backwards, y[j] is first written by its own column, so y needs no clearing.
  for (int j = pattern.columns - 1; j >= 0; --j) {
    const double factor = x[j];
    double sum = map(values[pattern.start[j]] * factor);
    if (is_run(pattern, j)) {
      sum += add_run(values.data() + pattern.start[j] + 1, pattern.count(j) - 1, x + (j + 1), factor, y + j + 1, map);
    } else {
      for (int k = pattern.start[j] + 1; k < pattern.start[j + 1]; ++k) {
        const double entry = values[k];
        sum += map(entry * x[pattern.row[k]]);
        y[pattern.row[k]] += map(entry * factor);
      }
    }
    y[j] = sum;
  }
}

}  // namespace

void add_product(const Pattern& pattern, const Vector& values, const Vector& x, Vector& y, Team* team) {
  add_mapped_product(pattern, values, x.data(), y.data(), std::identity(), team);
}

void add_absolute_product(const Pattern& pattern, const Vector& values, const Vector& x, Vector& y, Team* team) {
  add_mapped_product(pattern, values, x.data(), y.data(), absolute, team);
}

void add_transposed_product(const Pattern& pattern, const Vector& values, const Vector& x, Vector& y, Team* team) {
  for_columns(pattern, team, [&](Block columns) {
    for (int j = columns.begin; j < columns.end; ++j) y[j] += column_product(pattern, values, j, x.data());
  });
}

void symmetric_product(const Pattern& pattern, const Vector& values, const Vector& x, Vector& y, Team* team) {
  y.resize(pattern.columns);
  mapped_symmetric_product(pattern, values, x.data(), y.data(), std::identity(), team);
}

void saddle_product(const Pattern& hessian_pattern, const Vector& hessian, const Pattern& jacobian_pattern,
                    const Vector& jacobian, const Vector& x, Vector& y, Team* team) {
  const Pattern& a = jacobian_pattern;
  y.resize(a.rows + a.columns);
  mapped_symmetric_product(hessian_pattern, hessian, x.data(), y.data(), std::identity(), team);
  if (rows_to_share(a, false, team) != nullptr) {
    add_mapped_product(a, jacobian, x.data() + a.rows, y.data(), std::identity(), team);
    return for_columns(a, team, [&](Block columns) {
      for (int j = columns.begin; j < columns.end; ++j) y[a.rows + j] = column_product(a, jacobian, j, x.data());
    });
  }
  for (int j = 0; j < a.columns; ++j) {
    const double factor = x[a.rows + j];
    double sum = 0;
    for (int k = a.start[j]; k < a.start[j + 1]; ++k) {
      const double entry = jacobian[k];
      sum += entry * x[a.row[k]];
      y[a.row[k]] += entry * factor;
    }
    y[a.rows + j] = sum;
  }
}

void absolute_symmetric_product(const Pattern& pattern, const Vector& values, const Vector& x, Vector& y, Team* team) {
  y.resize(pattern.columns);
  mapped_symmetric_product(pattern, values, x.data(), y.data(), absolute, team);
}

void absolute_row_sums(const Pattern& pattern, const Vector& values, Vector& sums, Team* team) {
  sums.resize(pattern.columns);
  mapped_symmetric_product(pattern, values, Ones(), sums.data(), absolute, team);
}

}  // namespace eipa
