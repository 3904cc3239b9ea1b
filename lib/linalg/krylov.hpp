#pragma once

#include <vector>

#include "base/interruption.hpp"
#include "base/vector.hpp"

namespace eipa {

/// Preconditioned conjugate gradients that watch the curvature. The object keeps its vectors between solves.
class ConjugateGradients {
 public:
  enum class Stop {
    converged,
    out_of_products,
    flat_or_negative,  ///< `direction()` has no safely positive curvature.
    bad_preconditioner,
    interrupted,
  };

  /// Improves x in B x = b, and updates its residual b - B x, until that is no longer than `target`. B's norm must be
  /// about 1. An empty preconditioner is the identity. `advance` is told each multiple of the last direction that is
  /// added to x, so that the caller can keep x in whatever coordinates the matrix passes through.
  Stop solve(const Operator& matrix, const Operator& preconditioner, Vector& residual, double target, int product_limit,
             const std::function<void(double)>& advance, const Interruption& interruption, Team& team);

  [[nodiscard]] const Vector& direction() const { return direction_; }
  [[nodiscard]] int products() const { return products_; }

 private:
  Vector direction_;
  Vector product_;  // with the preconditioner, and then with the matrix
  int products_ = 0;
};

/// Refines the solution that an approximate factorisation gives, by flexible GMRES.
class Refinement {
 public:
  /// Solves K x = b, and returns the norm of the residual relative to b's. A tolerance of 1 skips the check.
  double solve(const Operator& matrix, const Operator& inverse, const Vector& b, double tolerance, Vector& x,
               Team& team);

  /// How often the last solve applied the inverse.
  [[nodiscard]] int solves() const { return solves_; }

 private:
  /// One cycle from the residual in basis_[0].
  void improve(const Operator& matrix, const Operator& inverse, double residual_norm, double target, Vector& x,
               Team& team);

  std::vector<Vector> basis_;
  std::vector<Vector> corrections_;
  Vector previous_;
  int solves_ = 0;
};

}  // namespace eipa
