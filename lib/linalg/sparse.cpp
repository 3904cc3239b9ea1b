#include "linalg/sparse.hpp"

#include <cmath>
#include <functional>
#include <numeric>

#include "linalg/capacity.hpp"

namespace eipa {
namespace {

constexpr auto absolute = [](double value) { return std::abs(value); };

struct Ones {
  double operator[](int /*index*/) const { return 1; }
};

/// `map` is applied to each term of the product.
template <typename Map>
void add_mapped_product(const Pattern& pattern, const Vector& values, const Vector& x, Vector& y, const Map& map) {
  for (int j = 0; j < pattern.columns; ++j) {
    const double factor = x[j];
    for (int k = pattern.start[j]; k < pattern.start[j + 1]; ++k) y[pattern.row[k]] += map(values[k] * factor);
  }
}

template <typename Input, typename Map>
void mapped_symmetric_product(const Pattern& pattern, const Vector& values, const Input& x, Vector& y, const Map& map) {
  y.resize(pattern.columns);
  if (pattern.entries() == pattern.columns) {  // a diagonal, whose loop vectorises
    for (int j = 0; j < pattern.columns; ++j) y[j] = map(values[j] * x[j]);
    return;
  }
  // Going backwards, y[j] is first written by its own column, so y needs no clearing.
  for (int j = pattern.columns - 1; j >= 0; --j) {
    const double factor = x[j];
    double sum = map(values[pattern.start[j]] * factor);
    for (int k = pattern.start[j] + 1; k < pattern.start[j + 1]; ++k) {
      const double entry = values[k];
      sum += map(entry * x[pattern.row[k]]);
      y[pattern.row[k]] += map(entry * factor);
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
  mapped_symmetric_product(pattern, values, x, y, std::identity());
}

void absolute_symmetric_product(const Pattern& pattern, const Vector& values, const Vector& x, Vector& y) {
  mapped_symmetric_product(pattern, values, x, y, absolute);
}

void absolute_row_sums(const Pattern& pattern, const Vector& values, Vector& sums) {
  mapped_symmetric_product(pattern, values, Ones(), sums, absolute);
}

void to_dense(const Pattern& pattern, const Vector& values, Matrix& dense) {
  dense.setZero(pattern.rows, pattern.columns);
  for (int j = 0; j < pattern.columns; ++j) {
    for (int k = pattern.start[j]; k < pattern.start[j + 1]; ++k) dense(pattern.row[k], j) = values[k];
  }
}

}  // namespace eipa
