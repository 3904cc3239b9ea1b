#include "linalg/sparse.hpp"

#include <array>
#include <cmath>
#include <functional>
#include <numeric>

#include "linalg/capacity.hpp"
#include "linalg/simd.hpp"

namespace eipa {
namespace {

constexpr int long_run = 16;  // neighbouring entries that repay a vectorised loop

constexpr auto absolute = [](double value) { return std::abs(value); };

struct Ones {
  double operator[](int /*index*/) const { return 1; }
  Ones operator+(int /*offset*/) const { return {}; }
};

/// `map` is applied to each term of the product.
template <typename Map>
void add_mapped_product(const Pattern& pattern, const Vector& values, const Vector& x, Vector& y, const Map& map) {
  for (int j = 0; j < pattern.columns; ++j) {
    const double factor = x[j];
    for (int k = pattern.start[j]; k < pattern.start[j + 1]; ++k) y[pattern.row[k]] += map(values[k] * factor);
  }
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
                              const Map& map) {
  if (pattern.entries() == pattern.columns) {  // a diagonal, whose loop vectorises
    for (int j = 0; j < pattern.columns; ++j) y[j] = map(values[j] * x[j]);
    return;
  }
  // Going backwards, y[j] is first written by its own column, so y needs no clearing.
  for (int j = pattern.columns - 1; j >= 0; --j) {
    const double factor = x[j];
    double sum = map(values[pattern.start[j]] * factor);
    const int below = pattern.count(j) - 1;
    if (below >= long_run && pattern.row[pattern.start[j] + below] == j + below) {
      sum += add_run(values.data() + pattern.start[j] + 1, below, x + (j + 1), factor, y + j + 1, map);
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

Assembly assemble(int rows, int columns, const std::vector<Position>& positions) {
  const int count = checked_count(static_cast<double>(positions.size()), "a sparse matrix");
  Assembly result;
  result.pattern.rows = rows;
  result.pattern.columns = columns;
  result.pattern.start.assign(columns + 1, 0);
  result.slot.assign(count, -1);

  // Visiting the positions by rows fills every column in rising order, and brings repeats together.
  std::vector<int> next(rows + 1);
  for (const Position& position : positions) {
    if (position.row >= 0) ++next[position.row + 1];
  }
  std::partial_sum(next.begin(), next.end(), next.begin());
  std::vector<int> by_row(next.back());
  for (int k = 0; k < count; ++k) {
    if (positions[k].row >= 0) by_row[next[positions[k].row]++] = k;
  }

  std::vector<int>& start = result.pattern.start;
  std::vector<int> last_row(columns, -1);
  for (const int k : by_row) {
    const auto [row, column] = positions[k];
    if (last_row[column] != row) ++start[column + 1];
    last_row[column] = row;
    result.slot[k] = start[column + 1] - 1;
  }
  std::partial_sum(start.begin(), start.end(), start.begin());

  result.pattern.row.resize(start.back());
  for (int k = 0; k < count; ++k) {
    if (positions[k].row < 0) continue;
    result.slot[k] += start[positions[k].column];
    result.pattern.row[result.slot[k]] = positions[k].row;
  }
  return result;
}

void add_product(const Pattern& pattern, const Vector& values, const Vector& x, Vector& y) {
  add_mapped_product(pattern, values, x, y, std::identity());
}

void add_absolute_product(const Pattern& pattern, const Vector& values, const Vector& x, Vector& y) {
  add_mapped_product(pattern, values, x, y, absolute);
}

void add_transposed_product(const Pattern& pattern, const Vector& values, const Vector& x, Vector& y) {
  for (int j = 0; j < pattern.columns; ++j) {
    double sum = 0;
    for (int k = pattern.start[j]; k < pattern.start[j + 1]; ++k) sum += values[k] * x[pattern.row[k]];
    y[j] += sum;
  }
}

void symmetric_product(const Pattern& pattern, const Vector& values, const Vector& x, Vector& y) {
  y.resize(pattern.columns);
  mapped_symmetric_product(pattern, values, x.data(), y.data(), std::identity());
}

void saddle_product(const Pattern& hessian_pattern, const Vector& hessian, const Pattern& jacobian_pattern,
                    const Vector& jacobian, const Vector& x, Vector& y) {
  const Pattern& a = jacobian_pattern;
  y.resize(a.rows + a.columns);
  mapped_symmetric_product(hessian_pattern, hessian, x.data(), y.data(), std::identity());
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

void absolute_symmetric_product(const Pattern& pattern, const Vector& values, const Vector& x, Vector& y) {
  y.resize(pattern.columns);
  mapped_symmetric_product(pattern, values, x.data(), y.data(), absolute);
}

void absolute_row_sums(const Pattern& pattern, const Vector& values, Vector& sums) {
  sums.resize(pattern.columns);
  mapped_symmetric_product(pattern, values, Ones(), sums.data(), absolute);
}

void to_dense(const Pattern& pattern, const Vector& values, Matrix& dense) {
  dense.setZero(pattern.rows, pattern.columns);
  for (int j = 0; j < pattern.columns; ++j) {
    for (int k = pattern.start[j]; k < pattern.start[j + 1]; ++k) dense(pattern.row[k], j) = values[k];
  }
}

}  // namespace eipa
