#pragma once

#include <memory>

#include "step/step_solver.hpp"

namespace eipa {

/// Carries the Newton system into the variables s = D⁻¹dx that the step solvers work in, and their steps back.
/// Every method uses it, each with its own D.
class ScaledNewton {
 public:
  ScaledNewton(const Pattern& jacobian_pattern, const Pattern& hessian_pattern, Step step, Context& context);

  /// Prepares for a new run, and keeps the analysis if the step solver is the same.
  void reset(Step step, Convexity convexity, bool prefers_qr);
  /// Takes the other's settings.
  void reset_like(const ScaledNewton& other) { reset(other.step_, other.system_.convexity, other.system_.prefers_qr); }
  /// Frees the factors and the scales, while another system is in use. The analysis stays.
  void release();
  [[nodiscard]] Step kind() const { return solver_ ? solver_->kind() : step_; }
  bool become_sturdier() { return solver_ && solver_->become_sturdier(); }
  [[nodiscard]] Scratch& scratch() const { return context_.scratch; }
  [[nodiscard]] const Vector& scale() const { return scale_; }
  [[nodiscard]] const ScaledSystem& system() const { return system_; }

  /// Sets A = D∇h, with its columns normalised, and H = D·hessian·D + diag(diagonal), and factorises.
  /// False if they overflow.
  bool factorize(const Vector& jacobian, const HessianValues& hessian, const Vector& scale, const Vector& diagonal,
                 const Vector& metric);

  /// Takes g and h, and gives dx and dy, all unscaled. The shift and the residual are in the scaled variables.
  StepOutcome solve(const StepRequest& request, Vector& dx, Vector& dy);
  /// The y that minimises |gradient + ∇h y|. It replaces the factors.
  bool fit_multipliers(const Vector& jacobian, const Vector& gradient, double tolerance, Vector& y);
  /// The smallest eigenvalue of Z'HZ, with its vector in the scaled variables.
  std::optional<Eigenpair> leftmost(CurvatureUse use) { return solver_->leftmost(use); }
  std::optional<double> needed_share_of_shift() { return solver_->needed_share_of_shift(); }

 private:
  enum class Change { none, some, overflow };  ///< Of A.
  Change scale_jacobian(const Vector& jacobian);
  Scratch::Loan scale_hessian(const Vector& hessian, const Vector& diagonal);
  void scale_operator(const HessianValues& hessian, Vector& row_sums);

  Context& context_;
  Step step_;
  ScaledSystem system_;
  std::unique_ptr<StepSolver> solver_;
  Vector scale_;
  Vector column_scale_;
};

}  // namespace eipa
