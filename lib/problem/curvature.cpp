#include "problem/curvature.hpp"

#include <cmath>

namespace eipa {

void multiply_hessian(const Pattern& pattern, const HessianValues& hessian, const Vector& v, Vector& product) {
  symmetric_product(pattern, hessian.values, v, product);
  if (!hessian.product) return;
  Vector rest;
  hessian.product(v.head(hessian.row_norms.size()), rest);
  product.head(rest.size()) += rest;
}

bool is_diagonally_dominant(const Pattern& pattern, const HessianValues& hessian, const Vector& sigma,
                            const Vector& typical_x) {
  constexpr double rounding = 1e-12;
  if (hessian.product) return false;
  Vector sums;
  absolute_symmetric_product(pattern, hessian.values, typical_x, sums);
  for (int i = 0; i < pattern.columns; ++i) {
    const double diagonal = hessian.values[pattern.start[i]];
    if ((diagonal + std::abs(diagonal) + sigma[i]) * typical_x[i] < (1 - rounding) * sums[i]) return false;
  }
  return true;
}

}  // namespace eipa
