#include "problem/curvature.hpp"

#include <cmath>

namespace eipa {

bool is_diagonally_dominant(const Pattern& pattern, const HessianValues& hessian, const Vector& sigma,
                            const Vector& sizes) {
  constexpr double rounding = 1e-12;
  if (hessian.product) return false;
  Vector sums;
  absolute_symmetric_product(pattern, hessian.values, sizes, sums);
  for (int i = 0; i < pattern.columns; ++i) {
    const double diagonal = hessian.values[pattern.start[i]];
    if ((diagonal + std::abs(diagonal) + sigma[i]) * sizes[i] < (1 - rounding) * sums[i]) return false;
  }
  return true;
}

}  // namespace eipa
