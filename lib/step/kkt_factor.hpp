#pragma once

#include <memory>
#include <optional>

#include "linalg/cholesky.hpp"
#include "step/step_solver.hpp"

namespace eipa {

/// CHOLMOD's factor of the regularised matrix K = [H + diagonal, A; A', -εI]. It does not pivot, so its solves are
/// approximate: they precondition CG, or start a refinement.
class KktFactor {
 public:
  /// Orders the matrix and predicts the costs. The factor itself is allocated when first needed.
  KktFactor(const ScaledSystem& system, Ledger& ledger);

  [[nodiscard]] double factorization_cost() const { return cholesky_.factorization_cost(); }
  [[nodiscard]] double solve_cost() const { return cholesky_.solve_cost(); }

  /// Factorises with H + shift·M. False unless the inertia shows that this is positive definite on the null space.
  bool factorize(double shift);
  /// Tells it that the system's values have changed.
  void invalidate() { factorized_shift_.reset(); }

  /// Overwrites b, of length n + m, with K⁻¹b.
  void solve_in_place(Vector& b) { cholesky_.solve_in_place(b); }
  /// The first block of K⁻¹[r; 0], which is about Z(Z'(H + diagonal)Z)⁻¹Z'r.
  void solve_in_null_space(const Vector& r, Vector& s);

  /// A unit vector near that of the reduced Hessian's smallest eigenvalue, by Lanczos on the inverse of the shifted
  /// matrix. Nothing if the constraints leave no freedom.
  std::optional<Vector> leftmost_direction(CurvatureUse use);

 private:
  bool factorize(double shift, double identity_shift);

  const ScaledSystem& system_;
  Ledger& ledger_;
  Assembly assembly_;  // its positions are H's entries, then A's, then the second block's
  Cholesky cholesky_;

  std::optional<std::pair<double, double>> factorized_shift_;
  bool definite_ = false;
  Vector work_;
};

}  // namespace eipa
