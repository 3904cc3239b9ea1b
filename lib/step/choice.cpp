#include "step/choice.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <utility>

#include "step/condensation.hpp"
#include "step/cost_model.hpp"
#include "step/dense_qr_step.hpp"
#include "step/extended_step.hpp"
#include "step/sparse_qr_step.hpp"

namespace eipa {
namespace {

/// A run may end at any iteration, so the extended system is analysed only once that could have been paid for so often.
constexpr double analyses_overspent = 2;
/// What a run may lose in any case on the QR path: a few milliseconds, which on a small problem buy a few steps.
constexpr double unnoticed_cost = 4e6;

/// sparse_qr, unless the cost model predicts that extended is much cheaper. Each takes over where the other fails.
class AutomaticStep final : public StepSolver {
 public:
  AutomaticStep(const ScaledSystem& system, Context& context) : system_(system), context_(context) {
    AutomaticStep::reset();
  }

  [[nodiscard]] Step kind() const override { return current_->kind(); }

  void reset() override {
    if (extended_) extended_->reset();
    if (sparse_qr_) sparse_qr_->reset();
    qr_has_failed_ = false;
    qr_turns_ = next_qr_turns_ = 0;
    overspent_ = 0;
    // An analysis takes as long as several iterations, so one is spared where a low estimate of its cost decides.
    // Condensed inequalities cost less than that estimate.
    const double least_qr = least_qr_iteration_cost(system_);
    const double least_extended = least_extended_iteration_cost(system_);
    const double first_ratio = least_qr < unnoticed_cost / few_steps ? starting_cost_ratio : tolerated_cost_ratio;
    if (system_.prefers_qr && can_afford_qr()) {
      qr_turns_ = std::numeric_limits<int>::max();
      choose_qr("it is the more robust, and affordable");
    } else if (least_qr <= starting_cost_ratio * least_extended && !has_many_inequalities(system_) &&
               sparse_qr().predicted_cost() <= starting_cost_ratio * least_extended) {
      choose_qr(fmt::format("it is the more robust, and should cost at most {:.2g} times as much as extended",
                            sparse_qr().predicted_cost() / least_extended));
    } else if (least_cost_ratio() > first_ratio) {
      choose(extended(), fmt::format("sparse_qr would cost at least {:.1f} times as much", least_cost_ratio()));
    } else if (cost_ratio() > first_ratio) {
      choose(extended(), fmt::format("sparse_qr would cost {:.1f} times as much", cost_ratio()));
    } else {
      choose_qr(fmt::format("it should cost {:.2g} times as much as extended", cost_ratio()));
    }
  }

  void release() override {
    if (extended_) extended_->release();
    if (sparse_qr_) sparse_qr_->release();
  }

  bool become_sturdier() override {
    if (kind() != Step::extended || !can_afford_qr()) return false;
    next_qr_turns_ = std::max(next_qr_turns_, 1);  // a failure says more than an inaccurate solve
    fall_back_to_qr("the extended system's step failed");
    ++qr_turns_;  // for the factorisation that is to come
    return true;
  }

  void factorize() override {
    if (kind() == Step::sparse_qr) {
      --qr_turns_;
      // The old QR would else add to the memory of that analysis.
      if (!is_extended_analyzed() && may_qr_be_too_costly()) sparse_qr_->release_qr();
      if (is_qr_too_costly()) leave_qr();
      overspent_ += sparse_qr_->predicted_cost() - least_extended_iteration_cost(system_);
    } else if (extended_->is_slow() && can_afford_qr() && cost_ratio() < 1) {
      fall_back_to_qr("the extended system's factor needs much refinement");
    }
    current_->factorize();
  }

  StepOutcome solve(const StepRequest& request, ScaledStep& step) override {
    const StepOutcome outcome = current_->solve(request, step);
    if (kind() == Step::sparse_qr && outcome.kind == StepOutcome::failed) {
      qr_has_failed_ = !is_qr_too_costly();
      leave_qr();
    } else if (kind() == Step::extended && outcome.kind == StepOutcome::solved && !extended_->was_accurate() &&
               can_afford_qr()) {
      fall_back_to_qr("the extended system's factor is too inaccurate");
    } else {
      return outcome;
    }
    current_->factorize();
    return solve(request, step);
  }

  std::optional<Eigenpair> leftmost(CurvatureUse use) override { return current_->leftmost(use); }
  std::optional<double> needed_share_of_shift() override { return current_->needed_share_of_shift(); }

 private:
  SparseQrStep& sparse_qr() {
    const auto should_switch = [this] { return is_qr_too_costly(); };
    const auto is_affordable = [this](double cost) {
      const bool is_first_choice = current_ == nullptr && !system_.prefers_qr;
      is_qr_only_priced_ = is_first_choice && cost > tolerated_cost_ratio * extended().predicted_cost();
      return !is_qr_only_priced_;
    };
    if (!sparse_qr_) sparse_qr_ = std::make_unique<SparseQrStep>(system_, context_, should_switch, is_affordable);
    if (extended_) sparse_qr_->share_factor(extended_->factor());
    return *sparse_qr_;
  }

  ExtendedStep& extended() {
    if (!extended_)
      extended_ =
          std::make_unique<ExtendedStep>(system_, context_, sparse_qr_ ? sparse_qr_->analyzed_factor() : nullptr);
    return *extended_;
  }

  double least_cost_ratio() { return least_qr_iteration_cost(system_) / extended().predicted_cost(); }
  double cost_ratio() {
    const double extended_cost = extended().predicted_cost();
    return sparse_qr().predicted_cost() / extended_cost;
  }
  /// Compared with the extended system at its best. Else a few slow refinements would make any QR look cheap.
  bool can_afford_qr() {
    const double budget =
        affordable_qr_cost(extended_iteration_cost(system_, extended().factor()->cost(), usual_solves));
    return !qr_has_failed_ && is_qr_quick_to_analyze(system_) && least_qr_iteration_cost(system_) < budget &&
           sparse_qr().predicted_cost() < budget;
  }

  [[nodiscard]] bool is_extended_analyzed() const { return extended_ || sparse_qr_->analyzed_factor(); }
  [[nodiscard]] double tolerated_ratio() const {
    return sparse_qr_->is_preconditioned() ? tolerated_ratio_with_factor : tolerated_cost_ratio;
  }
  /// As far as that can be told without the extended system's analysis.
  [[nodiscard]] bool may_qr_be_too_costly() const {
    const double allowance =
        unnoticed_cost + (is_extended_analyzed() ? 0 : analyses_overspent * extended_analysis_cost(system_));
    return qr_turns_ <= 0 && (overspent_ > allowance || sparse_qr_->is_preconditioned()) &&
           sparse_qr_->predicted_cost() > tolerated_ratio() * least_extended_iteration_cost(system_);
  }
  bool is_qr_too_costly() { return may_qr_be_too_costly() && cost_ratio() > tolerated_ratio(); }

  void leave_qr() {
    const std::string_view cause = sparse_qr_->is_preconditioned() ? "CG is slow, and with a preconditioner " : "";
    choose(extended(), qr_has_failed_ ? "the QR step failed"
                                      : fmt::format("{}sparse_qr costs {:.1f} times as much", cause, cost_ratio()));
  }

  void fall_back_to_qr(const std::string& reason) {
    qr_turns_ = next_qr_turns_ = 2 * std::min(next_qr_turns_, 1 << 20) + 1;
    choose_qr(reason);
    extended_->forget_solves();
  }

  void choose_qr(const std::string& reason) {
    if (std::exchange(is_qr_only_priced_, false)) sparse_qr_.reset();
    choose(sparse_qr(), reason);
  }

  void choose(StepSolver& solver, const std::string& reason) {
    current_ = &solver;
    if (kind() == Step::extended && sparse_qr_) sparse_qr_->release_qr();
    context_.notes.write(fmt::format("step {}: {}", to_string(kind()), reason));
  }

  const ScaledSystem& system_;
  Context& context_;
  std::unique_ptr<ExtendedStep> extended_;
  std::unique_ptr<SparseQrStep> sparse_qr_;
  StepSolver* current_ = nullptr;
  bool is_qr_only_priced_ = false;  // and was spared nested dissection
  bool qr_has_failed_ = false;
  int qr_turns_ = 0;  // iterations for which the QR takes over; each time they double
  int next_qr_turns_ = 0;
  double overspent_ = 0;  // at most, by the QR path
};

}  // namespace

Step qr_step_for(const ScaledSystem& system) { return is_tiny(system) ? Step::dense_qr : Step::sparse_qr; }

std::unique_ptr<StepSolver> make_step_solver(Step step, const ScaledSystem& system, Context& context) {
  switch (step) {
    case Step::sparse_qr:
      return std::make_unique<SparseQrStep>(system, context);
    case Step::dense_qr:
      return std::make_unique<DenseQrStep>(system, context);
    case Step::extended:
      return std::make_unique<ExtendedStep>(
          system, context, context.make_kkt_factor ? context.make_kkt_factor(system, context) : nullptr);
    case Step::automatic:
      break;
  }
  if (is_tiny(system)) {
    context.notes.write("step dense_qr: the problem has few variables");
    return std::make_unique<DenseQrStep>(system, context);
  }
  if (system.constraints() == 0) {
    context.notes.write("step sparse_qr: without constraints it costs no more than extended");
    return std::make_unique<SparseQrStep>(system, context);
  }
  return std::make_unique<AutomaticStep>(system, context);
}

}  // namespace eipa
