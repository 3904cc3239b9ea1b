#include "step/choice.hpp"

#include <fmt/core.h>

#include "step/dense_qr_step.hpp"
#include "step/extended_step.hpp"
#include "step/sparse_qr_step.hpp"

namespace eipa {
namespace {

/// The QR path is the sturdier one, so it is kept until it costs this many times as much as the extended system.
constexpr double tolerated_cost_ratio = 3;

bool is_tiny(const ScaledSystem& system) {
  const double n = system.variables();
  return n * n * (n + system.constraints()) <= 1e5;
}

/// sparse_qr, unless the analyses predict that extended is much cheaper. Each stands in where the other fails.
class AutomaticStep final : public StepSolver {
 public:
  AutomaticStep(const ScaledSystem& system, Ledger& ledger) : system_(system), ledger_(ledger) {
    extended_ = std::make_unique<ExtendedStep>(system, ledger);
    sparse_qr_ = std::make_unique<SparseQrStep>(system, ledger);
    cost_ratio_ = sparse_qr_->predicted_cost() / extended_->predicted_cost();
    AutomaticStep::reset();
  }

  [[nodiscard]] Step kind() const override { return current_->kind(); }

  void reset() override {
    const bool too_costly = cost_ratio_ > tolerated_cost_ratio;
    current_ = too_costly ? static_cast<StepSolver*>(extended_.get()) : sparse_qr_.get();
    sparse_qr_->reset();
    has_changed_ = false;
    if (ledger_.log) {
      ledger_.note(fmt::format("step {}: the analysis predicts that sparse_qr costs {:.1f} times as much as extended",
                               to_string(kind()), cost_ratio_));
    }
  }

  void factorize() override { current_->factorize(); }

  StepOutcome solve(const StepRequest& request, ScaledStep& step) override {
    const StepOutcome outcome = current_->solve(request, step);
    const bool on_extended = current_ == extended_.get();
    const bool inaccurate = on_extended && outcome.kind == StepOutcome::solved && !extended_->was_accurate();
    if (has_changed_ || (outcome.kind != StepOutcome::failed && !inaccurate)) return outcome;
    if (on_extended && cost_ratio_ > 100) return outcome;

    has_changed_ = true;
    current_ = on_extended ? static_cast<StepSolver*>(sparse_qr_.get()) : extended_.get();
    ledger_.note(on_extended ? "step sparse_qr: the extended system's factor has become too inaccurate"
                             : "step extended: the QR step failed");
    current_->factorize();
    return current_->solve(request, step);
  }

  std::optional<Eigenpair> leftmost(CurvatureUse use) override { return current_->leftmost(use); }

 private:
  const ScaledSystem& system_;
  Ledger& ledger_;
  std::unique_ptr<ExtendedStep> extended_;
  std::unique_ptr<SparseQrStep> sparse_qr_;
  StepSolver* current_ = nullptr;
  double cost_ratio_ = 0;
  bool has_changed_ = false;
};

}  // namespace

std::unique_ptr<StepSolver> make_step_solver(Step step, const ScaledSystem& system, Ledger& ledger) {
  switch (step) {
    case Step::sparse_qr:
      return std::make_unique<SparseQrStep>(system, ledger);
    case Step::dense_qr:
      return std::make_unique<DenseQrStep>(system, ledger);
    case Step::extended:
      return std::make_unique<ExtendedStep>(system, ledger);
    case Step::automatic:
      break;
  }
  if (!is_tiny(system)) return std::make_unique<AutomaticStep>(system, ledger);
  ledger.note("step dense_qr: the problem is tiny");
  return std::make_unique<DenseQrStep>(system, ledger);
}

}  // namespace eipa
