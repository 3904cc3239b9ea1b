#pragma once

#include <optional>

#include "base/context.hpp"
#include "linalg/dense.hpp"

namespace eipa {

struct LanczosEffort {
  int basis = 10;        ///< Lanczos vectors kept. One pass costs as many products.
  double tolerance = 0;  ///< On the residual, relative to the norm. 0 asks for one pass and no more.
  int restarts = 0;
};

/// The owner of Spectra: the largest eigenvalue of a symmetric operator whose norm is about `norm`.
///
/// Without convergence the result is a Ritz pair that is not settled, whose value is only a lower bound. `start` is a
/// guess at the vector; it may be zero, but has the operator's size. Gives nothing on a breakdown or an interruption.
std::optional<Eigenpair> largest_eigenpair(const Operator& op, double norm, const Vector& start,
                                           const LanczosEffort& effort, Context& context);

/// The same for the smallest eigenvalue, on which a Ritz value is an upper bound.
std::optional<Eigenpair> smallest_eigenpair(const Operator& op, double norm, const Vector& start,
                                            const LanczosEffort& effort, Context& context);

}  // namespace eipa
