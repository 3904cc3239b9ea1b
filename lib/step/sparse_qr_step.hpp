#pragma once

#include <memory>

#include "linalg/krylov.hpp"
#include "linalg/lanczos.hpp"
#include "step/kkt_factor.hpp"
#include "step/null_space.hpp"
#include "step/step_solver.hpp"

namespace eipa {

/// The step s = Yu + Zv from a sparse QR of A: u from R, v by CG on Z'HZ, the multipliers from R again.
/// Neither Z nor Z'HZ is formed. CHOLMOD preconditions CG once that has proved slow.
class SparseQrStep final : public StepSolver {
 public:
  SparseQrStep(const ScaledSystem& system, Context& context);

  /// Of one iteration, as things stand.
  [[nodiscard]] double predicted_cost() const;
  /// The preconditioner, which the extended system can share. Null until it is analysed.
  [[nodiscard]] const std::shared_ptr<KktFactor>& analyzed_factor() const { return factor_; }
  void share_factor(std::shared_ptr<KktFactor> factor) { factor_ = std::move(factor); }

  [[nodiscard]] Step kind() const override { return Step::sparse_qr; }
  void reset() override;
  /// For a caller that has let matrices pass without a factorisation.
  void forget_basis() { basis_is_accurate_ = false; }
  void factorize() override;
  StepOutcome solve(const StepRequest& request, ScaledStep& step) override;
  std::optional<Eigenpair> leftmost(CurvatureUse use) override;

 private:
  StepOutcome solve_reduced_system(double shift, double tolerance);
  StepOutcome conclude(ConjugateGradients::Stop stop);
  [[nodiscard]] Operator reduced_hessian(double shift);
  KktFactor& factor();
  std::optional<Eigenpair> leftmost_by_lanczos(const LanczosEffort& effort);
  [[nodiscard]] QrCost cost() const { return qr_cost(system_, basis_); }
  [[nodiscard]] int unpreconditioned_budget() const;
  /// The curvature of H along the part of s that lies in the null space.
  std::optional<Eigenpair> rayleigh_pair(Vector s);

  const ScaledSystem& system_;
  Context& context_;
  NullSpace basis_;
  bool basis_is_accurate_ = false;
  ConjugateGradients cg_;
  std::shared_ptr<KktFactor> factor_;
  bool preconditioned_ = false;
  bool has_worked_ahead_ = false;
  Vector lowest_direction_;  // Z changes with every QR, so Lanczos's warm start is kept in the full space

  Vector normal_;
  Vector normal_for_;  // the h that gave it, which a corrector shares with its predictor
  bool has_normal_ = false;
  Vector reduced_rhs_;
  Vector tangential_;
  Vector full_;
  Vector product_;
};

}  // namespace eipa
