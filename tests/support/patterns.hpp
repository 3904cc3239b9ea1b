#pragma once

#include <utility>
#include <vector>

#include "linalg/sparse.hpp"

namespace eipa::test {

/// Each node of a box with itself and its neighbours along the axes, in the lower triangle or in both.
inline Pattern grid(int length, int width, int height, bool is_lower = true) {
  const int n = length * width * height;
  std::vector<Position> positions;
  for (int i = 0; i < n; ++i) {
    positions.push_back({i, i});
    for (const auto& [stride, side] : {std::pair(1, length), {length, width}, {length * width, height}}) {
      if (i / stride % side == 0) continue;
      positions.push_back({i, i - stride});
      if (!is_lower) positions.push_back({i - stride, i});
    }
  }
  return assemble(n, n, positions).pattern;
}

/// The entries of a matrix that are not zero. Of a symmetric one, the lower triangle and the whole diagonal.
inline void compress(const Matrix& dense, bool symmetric, Pattern& pattern, Vector& values) {
  pattern = {
      .rows = static_cast<int>(dense.rows()), .columns = static_cast<int>(dense.cols()), .start = {0}, .row = {}};
  std::vector<double> entries;
  for (int j = 0; j < pattern.columns; ++j) {
    for (int i = symmetric ? j : 0; i < pattern.rows; ++i) {
      if (dense(i, j) == 0 && !(symmetric && i == j)) continue;
      pattern.row.push_back(i);
      entries.push_back(dense(i, j));
    }
    pattern.start.push_back(static_cast<int>(entries.size()));
  }
  values = Eigen::Map<const Eigen::VectorXd>(entries.data(), std::ssize(entries));
}

}  // namespace eipa::test
