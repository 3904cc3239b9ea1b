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

  [[nodiscard]] double predicted_cost() const {
    return extended_iteration_cost(system_, factor_->cost(), solves_.mean());
  }
  /// Whether refinement has lately cost several times what it should.
  [[nodiscard]] bool is_slow() const { return solves_.mean() > 3 * usual_solves; }
  void forget_solves() { solves_ = RecentCount(usual_solves); }
  [[nodiscard]] const std::shared_ptr<KktFactor>& factor() const { return factor_; }
  /// False if refinement left a large residual in the last solve.
  [[nodiscard]] bool was_accurate() const { return accurate_; }

  [[nodiscard]] Step kind() const override { return Step::extended; }
  void reset() override {
    factor_->reset();
    forget_solves();
  }
  void release() override {
    factor_->release();
    refinement_ = {};
  }
  void factorize() override {
    factor_->invalidate();
    solves_.end_iteration();
  }
  StepOutcome solve(const StepRequest& request, ScaledStep& step) override;
  std::optional<Eigenpair> leftmost(CurvatureUse use) override;
  std::optional<double> needed_share_of_shift() override {
    return accurate_ ? factor_->needed_share_of_shift(context_) : std::nullopt;
  }

 private:
  const ScaledSystem& system_;
  Context& context_;
  std::shared_ptr<KktFactor> factor_;
  Refinement refinement_;
  RecentCount solves_{usual_solves};
  bool accurate_ = true;
};

}  // namespace eipa
