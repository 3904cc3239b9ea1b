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

/// rest - Σ a[k]·x[places[k]]. It sums from the right, since in a back substitution the x on the left have only just
/// been found.
EIPA_INLINE double less_gathered_dot(double rest, const double* a, const int* places, int length, const double* x) {
  const auto term = [=](int k) { return a[k] * x[places[k]]; };
  int k = length - 1;
  for (; k >= 5; k -= 4) rest -= (term(k) + term(k - 1)) + (term(k - 2) + term(k - 3));
  for (; k >= 0; --k) rest -= term(k);
  return rest;
}

/// An exact zero does not stop a factorisation, so that one pass finds all the small pivots.
EIPA_INLINE double nonzero_pivot(double pivot) { return pivot == 0 ? -1e-30 : pivot; }

/// b -= factor·a.
EIPA_INLINE void subtract(double factor, const double* __restrict a, double* __restrict b, int length) {
  if (length >= 8) {
    for (int i = 0; i < length; ++i) b[i] -= factor * a[i];
  } else {
    for (int i = 0; i < 7 && i < length; ++i) b[i] -= factor * a[i];
  }
}

}  // namespace eipa
