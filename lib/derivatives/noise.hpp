#pragma once

#include <cmath>
#include <limits>

#include "derivatives/box.hpp"

namespace eipa {

inline constexpr double machine_epsilon = std::numeric_limits<double>::epsilon();

/// A fixed sequence in (-1, 1) without a pattern, for directions that favour no variable and no sign.
inline double scattered(Eigen::Index k) {
  const double wave = std::sin(static_cast<double>(k + 1) * static_cast<double>(k + 3));
  return std::copysign(0.5 + std::abs(wave) / 2, wave);
}

/// Each seed gives another stretch of that sequence.
inline Vector scattered_vector(Eigen::Index size, Eigen::Index seed) {
  return Vector::NullaryExpr(size, [=](Eigen::Index j) { return scattered(j + seed * size); });
}

/// The standard deviation of the rounding errors in each of a function's values near x, or 0 where none shows.
///
/// As in Moré and Wild (2011), the function is sampled at equal spacings along a line. High differences of the samples
/// cancel its smooth part and leave the noise. No variable moves by more than twice its `steps`.
Vector measure_noise(const Operator& function, const Box& box, const Vector& x, const Vector& at_x,
                     const Vector& steps);

}  // namespace eipa
