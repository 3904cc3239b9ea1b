#include "linalg/sparse.hpp"

#include <numeric>

#include "linalg/capacity.hpp"

namespace eipa {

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

void to_dense(const Pattern& pattern, const Vector& values, Matrix& dense) {
  dense.setZero(pattern.rows, pattern.columns);
  for (int j = 0; j < pattern.columns; ++j) {
    for (int k = pattern.start[j]; k < pattern.start[j + 1]; ++k) dense(pattern.row[k], j) = values[k];
  }
}

}  // namespace eipa
