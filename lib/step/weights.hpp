#pragma once

#include <algorithm>
#include <cmath>

#include "base/vector.hpp"

namespace eipa {

/// What is added to each of the weights D⁻² of a scaled problem. Variables without curvature must weigh little relative
/// to the others, but a wider range of D would cost the QR its accuracy.
inline double least_weight(const Vector& weights) {
  constexpr double least_share = 1e-4;  // of a typical weight, or of 1 if that is less
  constexpr double least = 1e-20;
  constexpr Eigen::Index samples = 997;  // a prime, so that the stride keeps in step with no mesh
  double logarithms = 0;
  int counted = 0;
  const Eigen::Index stride = 1 + weights.size() / samples;
  for (Eigen::Index i = 0; i < weights.size(); i += stride) {
    if (!(weights[i] > 0)) continue;
    logarithms += std::log(weights[i]);
    ++counted;
  }
  const double typical = counted > 0 ? std::exp(logarithms / counted) : 1;
  return std::max(least_share * std::min(typical, 1.0), least);
}

}  // namespace eipa
