#pragma once

#include "linalg/simd.hpp"

namespace eipa {

// Loops for the short vectors of sparse factors, where a call to BLAS would cost more than the arithmetic.

/// Separate running sums let the compiler vectorise without reordering the arithmetic.
EIPA_INLINE double dot(const double* a, const double* b, int length) {
  double sum = 0;
  int i = 0;
  if (length >= 8) {
    double lanes[8] = {};  // NOLINT(modernize-avoid-c-arrays)
    for (; i + 8 <= length; i += 8) {
      for (int lane = 0; lane < 8; ++lane) lanes[lane] += a[i + lane] * b[i + lane];
    }
    sum = ((lanes[0] + lanes[4]) + (lanes[2] + lanes[6])) + ((lanes[1] + lanes[5]) + (lanes[3] + lanes[7]));
  }
  for (int k = 0; k < 7 && i + k < length; ++k) sum += a[i + k] * b[i + k];
  return sum;
}

/// b -= factor·a.
EIPA_INLINE void subtract(double factor, const double* __restrict a, double* __restrict b, int length) {
  if (length >= 8) {
    for (int i = 0; i < length; ++i) b[i] -= factor * a[i];
  } else {
    for (int i = 0; i < 7 && i < length; ++i) b[i] -= factor * a[i];
  }
}

}  // namespace eipa
