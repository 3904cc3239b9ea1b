#pragma once

#include "linalg/krylov.hpp"
#include "step/kkt_factor.hpp"
#include "step/step_solver.hpp"

namespace eipa {

/// The step from the whole Newton system: a factor of its matrix, refined by GMRES.
class ExtendedStep final : public StepSolver {
 public:
  /// It analyses a PairedFactor unless it is given another.
  ExtendedStep(const ScaledSystem& system, Context& context, std::shared_ptr<KktFactor> factor = nullptr);

  [[nodiscard]] double predicted_cost() const { return extended_iteration_cost(factor_->cost()); }
  [[nodiscard]] const std::shared_ptr<KktFactor>& factor() const { return factor_; }
  /// False if refinement left a large residual in the last solve.
  [[nodiscard]] bool was_accurate() const { return accurate_; }

  [[nodiscard]] Step kind() const override { return Step::extended; }
  void reset() override { factor_->reset(); }
  void factorize() override { factor_->invalidate(); }
  StepOutcome solve(const StepRequest& request, ScaledStep& step) override;
  std::optional<Eigenpair> leftmost(CurvatureUse use) override;

 private:
  const ScaledSystem& system_;
  Context& context_;
  std::shared_ptr<KktFactor> factor_;
  Refinement refinement_;
  bool accurate_ = true;

  Vector rhs_;
  Vector solution_;
};

}  // namespace eipa
