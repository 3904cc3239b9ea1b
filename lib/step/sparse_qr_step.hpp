#pragma once

#include <functional>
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
  /// `should_switch` is asked once CG needs the preconditioner. If it says yes, the solve fails instead.
  /// `is_affordable` is asked before a nested dissection, with a guess at an iteration's cost. A no spares that.
  SparseQrStep(const ScaledSystem& system, Context& context, std::function<bool()> should_switch = {},
               const std::function<bool(double)>& is_affordable = {});

  /// Of one iteration, as things stand.
  [[nodiscard]] double predicted_cost() const;
  [[nodiscard]] bool is_preconditioned() const { return preconditioned_; }
  /// The preconditioner, which the extended system can share. Null until it is analysed.
  [[nodiscard]] const std::shared_ptr<KktFactor>& analyzed_factor() const { return factor_; }
  void share_factor(std::shared_ptr<KktFactor> factor) { factor_ = std::move(factor); }

  [[nodiscard]] Step kind() const override { return Step::sparse_qr; }
  void reset() override;
  void release() override;
  /// The same except for the preconditioner, which the extended system may go on with.
  void release_qr();
  void factorize() override;
  StepOutcome solve(const StepRequest& request, ScaledStep& step) override;
  std::optional<Eigenpair> leftmost(CurvatureUse use) override;
  std::optional<double> needed_share_of_shift() override;

 private:
  void factorize_basis();
  std::optional<double> start_from_factor(const StepRequest& request, Vector& s);
  void start_from_normal_step(const Vector& h, Vector& s);
  /// Sets `imbalance` to -(g + (H + shift·M)s) rotated, and `reduced_residual_` to its part in the null space.
  /// Returns the norm of that part.
  double find_imbalance(const StepRequest& request, double shift, const Vector& s, Vector& imbalance);
  StepOutcome solve_reduced_system(double shift, double target, Vector& s, Vector& imbalance);
  /// Z'(H + shift·M)Z. Unless Z = I, each product with v leaves Zv in `full`, and (H + shift·M)Zv rotated in `product`.
  [[nodiscard]] auto reduced_hessian(double shift, Vector& full, Vector& product);
  KktFactor& factor();
  bool turn_to_preconditioner();
  std::optional<Eigenpair> leftmost_by_lanczos(const LanczosEffort& effort);
  [[nodiscard]] QrCost cost() const { return qr_cost(system_, basis_.prediction(), basis_.dense_variables()); }
  [[nodiscard]] int unpreconditioned_budget() const;
  double curvature_along(const Vector& s);
  /// The curvature of H along the part of s that lies in the null space.
  std::optional<Eigenpair> rayleigh_pair(Vector s);

  const ScaledSystem& system_;
  Context& context_;
  Scratch& scratch_ = context_.scratch;
  Team& team_ = context_.team;
  std::function<bool()> should_switch_;
  NullSpace basis_;
  bool basis_is_accurate_ = false;
  ConjugateGradients cg_;
  RecentCount products_{usual_products};
  std::shared_ptr<KktFactor> factor_;
  bool preconditioned_ = false;
  bool factor_is_good_ = false;  // in the last solve
  Vector lowest_direction_;      // Z changes with every QR, so Lanczos's warm start is kept in the full space

  Vector normal_;
  Vector normal_for_;  // the h that gave it, which a corrector shares with its predictor
  bool has_normal_ = false;
  Vector reduced_residual_;
};

}  // namespace eipa
