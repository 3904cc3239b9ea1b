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

}  // namespace eipa::test
