#pragma once

#include <optional>

#include "step/cost_model.hpp"
#include "step/step_solver.hpp"

namespace eipa {

/// A factor of K = [H + shift·M, A; A', 0] that knows its inertia. Its solves may be approximate: they precondition
/// CG, or start a refinement. A constructor analyses the patterns, and leaves the factor's memory to the first use.
class KktFactor {
 public:
  explicit KktFactor(const ScaledSystem& system) : system_(system) {}
  KktFactor(const KktFactor&) = delete;
  KktFactor& operator=(const KktFactor&) = delete;
  virtual ~KktFactor() = default;

  [[nodiscard]] virtual FactorCost cost() const = 0;

  /// What is added to H: these multiples of M and of the identity.
  struct Shifts {
    double metric = 0;
    double identity = 0;
    bool operator==(const Shifts&) const = default;
  };

  /// Factorises, unless it has done so with these values and this shift. False unless the inertia shows that the
  /// shifted H is positive definite on the null space.
  bool factorize(Shifts shift) {
    if (factorized_ != shift) {
      invalidate();
      is_definite_ = compute(shift);
      factorized_ = shift;
    }
    return is_definite_;
  }
  /// Tells it that the system's values have changed.
  void invalidate() { factorized_.reset(); }

  /// The same, and frees what it can of the factor.
  virtual void release() { invalidate(); }
  /// Its solves have become poor. True if it has analysed again, with the present values.
  virtual bool renew() { return false; }
  /// Forgets what earlier matrices taught it, but not the analysis.
  virtual void reset() {}

  /// Overwrites b, of length n + m, with K⁻¹b.
  virtual void solve_in_place(Vector& b) = 0;
  /// The first block of K⁻¹[r; 0], which is about Z(Z'(H + shift)Z)⁻¹Z'r.
  void solve_in_null_space(const Vector& r, Vector& s, Scratch& scratch);

  struct Leftmost {
    Vector direction;              ///< Of unit length.
    bool is_semidefinite = false;  ///< The inertia has ruled out negative curvature beyond rounding.
  };

  /// A vector near that of the reduced Hessian's smallest eigenvalue, by Lanczos on the inverse of the shifted matrix.
  /// Nothing if the constraints leave no freedom.
  std::optional<Leftmost> leftmost(CurvatureUse use, Context& context);

  /// If the last factorisation was definite with a multiple of M: about what share of that it needed, by Lanczos on the
  /// inverse. The estimate is low rather than high, and negative if no curvature seems to be.
  std::optional<double> needed_share_of_shift(Context& context);

 protected:
  [[nodiscard]] const ScaledSystem& system() const { return system_; }

 private:
  virtual bool compute(Shifts shift) = 0;
  /// As `solve_in_place`, for a b whose second block is zero. That of the solution is not wanted.
  virtual void solve_first_block(Vector& b) { solve_in_place(b); }

  const ScaledSystem& system_;
  std::optional<Shifts> factorized_;
  bool is_definite_ = false;
  Vector lowest_;  // the last eigenvector, from which the next search starts
};

}  // namespace eipa
