#include "method/primal_dual.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "method/barrier_rule.hpp"
#include "method/line_search.hpp"
#include "method/saddle.hpp"
#include "method/trial_point.hpp"

namespace eipa {
namespace {

constexpr double divergence = 1e20;
constexpr double greatest_first_multiplier = 1e3;

class PrimalDual {
 public:
  PrimalDual(Workspace& workspace, const Options& options, Monitor& monitor, Ledger& ledger, Iterate& point)
      : workspace_(workspace),
        form_(workspace.form),
        options_(options),
        monitor_(monitor),
        ledger_(ledger),
        point_(point),
        system_(workspace.newton, form_.bounds(), form_.variables(), ledger),
        barrier_(form_, options, options.barrier, options.initial_barrier),
        search_(form_, system_, ledger) {}

  Outcome run() {
    if (!start_multipliers()) return {Status::evaluation_error, form_.failure() + " at the start"};
    search_.start(point_);
    record({.solver = system_.kind(), .barrier = barrier_.mu()});
    for (;;) {
      if (const std::optional<Status> status = first_order_status()) {
        if (std::optional<Outcome> outcome = conclude(*status)) return *outcome;
        continue;
      }
      if (std::optional<Outcome> outcome = diverged()) return *outcome;
      if (std::optional<Outcome> outcome = monitor_.limit_reached()) return *outcome;

      if (take_newton_step()) continue;
      if (std::optional<Outcome> outcome = recover()) return *outcome;
    }
  }

 private:
  void record(const StepRecord& step) {
    errors_ = measure(form_, point_);
    acceptable_streak_ = is_acceptable(errors_, options_) ? acceptable_streak_ + 1 : 0;
    monitor_.record(point_, errors_.user_violation, errors_.user_stationarity, step);
  }

  [[nodiscard]] bool is_overdetermined() const { return form_.constraints() > form_.variables(); }
  [[nodiscard]] bool is_feasible(const Point& point) const {
    return max_norm(point.h) <= options_.tolerance && form_.violation(point) <= options_.violation_tolerance;
  }

  bool start_multipliers() {
    point_.z = (1e3 * point_.distance.cwiseInverse()).cwiseMin(1.0);
    return fit_multipliers(!is_overdetermined() && 1.0 > 0, greatest_first_multiplier);
  }

  /// Sets y by least squares, or to zero if that is not wanted or gives more than `limit`.
  bool fit_multipliers(bool wanted, double limit) {
    if (!wanted || !system_.estimate_multipliers(point_, point_.y) || max_norm(point_.y) > limit) point_.y.setZero();
    form_.update_lagrangian_gradient(point_);
    return form_.evaluate_hessian(point_.x, 1, point_.y, point_.hessian);
  }

  std::optional<Status> first_order_status() {
    if (is_solved(errors_, options_)) {
      if (!scaling_hides_an_error(form_, point_, errors_, options_)) return Status::solved;
      if (!rescale()) return std::nullopt;
    }
    if (acceptable_streak_ >= options_.acceptable_iterations || has_stalled_acceptably_) return Status::acceptable;
    return std::nullopt;
  }

  bool rescale() { return true; }

  /// Ends the run at a first-order point, unless negative curvature leads on from it.
  std::optional<Outcome> conclude(Status status) {
    Outcome outcome{status, status == Status::solved
                                ? "the optimality conditions hold within the tolerances"
                                : fmt::format("progress ended at a scaled error of {:.1e}", errors_.overall())};
    if (form_.variables() == 0 || (!last_step_was_short_ && !system_.linearize(point_))) return outcome;
    std::optional<Eigenpair> lowest = system_.curvature();
    if (lowest && lowest->value < clearly_negative && last_step_was_short_ && system_.linearize(point_)) {
      lowest = system_.curvature();
    }
    if (ledger_.interrupted()) return monitor_.limit_reached();
    if (!lowest) return outcome;
    outcome.curvature = lowest->value;
    if (lowest->value >= clearly_negative || point_.f >= last_saddle_) return outcome;

    const double saddle = point_.f;
    const std::optional<double> gain = leave_saddle(form_, system_, *lowest, barrier_.mu(), point_);
    if (!gain) return outcome;
    if (std::optional<Outcome> limit = monitor_.limit_reached()) return limit;
    last_saddle_ = saddle - 0.5 * *gain;
    barrier_.restart(std::max(barrier_.mu(), 0.01 * *gain / std::max(1, form_.bounds().size())));
    point_.z = point_.z.cwiseMax(barrier_.mu() * point_.distance.cwiseInverse());
    search_.reset();
    has_stalled_acceptably_ = last_step_was_short_ = false;
    acceptable_streak_ = 0;
    record({.kind = StepRecord::Kind::curvature, .solver = system_.kind(), .barrier = barrier_.mu(), .length = 1});
    return std::nullopt;
  }

  [[nodiscard]] std::optional<Outcome> diverged() const {
    const bool has_fallen = point_.f / form_.objective_scale() <= -divergence;
    if (search_.is_on_probation() || (!has_fallen && max_norm(point_.x.head(form_.first_slack())) < divergence)) {
      return std::nullopt;
    }
    // So far out, rounding alone violates the constraints; they must hold beside the size of their terms.
    Vector terms = Vector::Zero(form_.constraints());
    add_transposed_product(form_.jacobian_pattern(), point_.jacobian.cwiseAbs(), point_.x.cwiseAbs(), terms);
    const bool holds = (point_.h.array().abs() <= options_.tolerance * (1 + terms.array())).all();
    if (holds && monitor_.has_seen_feasible_point() && point_.f / form_.objective_scale() <= -1e10) {
      return Outcome{Status::unbounded,
                     fmt::format("the objective reached {:.3g} along feasible points", point_.user_objective)};
    }
    if (max_norm(point_.x.head(form_.first_slack())) < divergence) return std::nullopt;
    return Outcome{Status::no_progress, "the iterates diverge, but not along feasible points of falling objective"};
  }

  bool take_newton_step() {
    if (is_overdetermined() && errors_.infeasibility > options_.tolerance && steps_since_restoration_ < 0) return false;
    const bool stalled = search_.tiny_steps() >= 2;
    if (form_.variables() == 0 || (stalled && barrier_.is_at_floor(point_))) return false;
    const double mu = barrier_.mu();
    if (!search_.is_on_probation()) barrier_.update(point_, errors_, stalled);
    if (!system_.linearize(point_)) return false;
    last_step_was_short_ = false;

    for (int attempt = 0; attempt < 4; ++attempt) {
      if (!barrier_.find_direction(system_, point_, errors_, search_.is_on_probation(), direction_)) return false;
      if (barrier_.mu() != mu) search_.reset();
      if (!meets_linearized_constraints()) return false;
      const bool was_on_probation = search_.is_on_probation();
      if (const std::optional<StepRecord> step = search_.advance(point_, direction_, barrier_.aim(point_), errors_)) {
        steps_since_restoration_ = std::max(steps_since_restoration_, 0) + 1;
        last_step_was_short_ = !was_on_probation && step->shift == 0 &&
                               (direction_.x.array().abs() <= 1e-3 * (1 + point_.x.array().abs())).all();
        record(*step);
        return true;
      }
      if (was_on_probation) {
        errors_ = measure(form_, point_);
        return false;
      }
      // Restoration cannot help a feasible point, but a more cautious direction may.
      if (barrier_.become_careful(errors_)) continue;
      if (!is_feasible(point_) || is_acceptable(errors_, options_)) return false;
      if (!system_.raise_shift(std::max(1e-4, 100 * system_.shift()))) return false;
      search_.reset();
    }
    return false;
  }

  /// Dependent constraints drop out of the step. If they contradict the others, the step is of no use.
  bool meets_linearized_constraints() {
    if (errors_.infeasibility <= options_.tolerance || search_.is_on_probation()) return true;
    linearized_h_ = point_.h;
    add_transposed_product(form_.jacobian_pattern(), point_.jacobian, direction_.x, linearized_h_);
    return linearized_h_.lpNorm<1>() <= 0.9 * point_.h.lpNorm<1>();
  }

  /// What follows when no Newton step is acceptable.
  std::optional<Outcome> recover() {
    if (std::optional<Outcome> limit = monitor_.limit_reached()) return limit;
    if (is_acceptable(errors_, options_)) {
      has_stalled_acceptably_ = true;
      return std::nullopt;
    }
    if (errors_.infeasibility <= 0.01 * options_.tolerance && is_feasible(point_)) return stuck();
    return restore();
  }

  std::optional<Outcome> restore() {
    if (!workspace_.elastic) workspace_.elastic = std::make_unique<ElasticSystem>(form_, options_.step, ledger_);
    // Each quick return to the restoration asks more of it.
    required_share_ = steps_since_restoration_ >= 0 && steps_since_restoration_ < 5.0 ? 0.1 * required_share_ : 0.9;
    const double required = is_overdetermined() ? 0 : required_share_ * point_.h.lpNorm<1>();
    const double mu = barrier_.mu();
    const bool was_feasible = is_feasible(point_);
    search_.bar(point_, mu);
    const Restoration::End end =
        Restoration(form_, *workspace_.elastic, options_, monitor_, ledger_).run(point_, mu, [&](const Point& point) {
          return (!was_feasible && is_feasible(point)) ||
                 (point.h.lpNorm<1>() <= required && search_.accepts_restored(point, mu));
        });
    if (end == Restoration::End::limit) return monitor_.limit_reached();

    const bool is_nearly_feasible =
        max_norm(point_.h) <= options_.acceptable_tolerance && form_.violation(point_) <= options_.violation_tolerance;
    if (end != Restoration::End::restored) {
      if (!is_nearly_feasible && end == Restoration::End::stationary) {
        return Outcome{Status::infeasible, "the violation is at a local minimum; worst: " + form_.worst_rows(point_)};
      }
      if (!is_nearly_feasible || ++failed_restorations_ > 2) return stuck();
    }
    if (!search_.accepts_restored(point_, mu)) search_.reset();
    point_.z = (mu * point_.distance.cwiseInverse()).cwiseMin(greatest_first_multiplier);
    if (!fit_multipliers(is_nearly_feasible || 1.0 > 0, is_nearly_feasible ? inf : greatest_first_multiplier)) {
      return Outcome{Status::evaluation_error, form_.failure()};
    }
    errors_ = measure(form_, point_);
    steps_since_restoration_ = 0;
    last_step_was_short_ = false;
    return std::nullopt;
  }

  [[nodiscard]] Outcome stuck() const {
    return {Status::no_progress, fmt::format("no step makes progress, at a scaled error of {:.1e}", errors_.overall())};
  }

  Workspace& workspace_;
  StandardForm& form_;
  const Options& options_;
  Monitor& monitor_;
  Ledger& ledger_;
  Iterate& point_;
  PrimalDualSystem system_;
  BarrierRule barrier_;
  LineSearch search_;
  Errors errors_;
  Direction direction_;
  Vector linearized_h_;

  Index acceptable_streak_ = 0;
  bool has_stalled_acceptably_ = false;
  bool last_step_was_short_ = false;  // so the last linearisation still describes the point
  double last_saddle_ = inf;
  int steps_since_restoration_ = -1;
  int failed_restorations_ = 0;
  double required_share_ = 1;
};

}  // namespace

Outcome run_primal_dual(Workspace& workspace, const Options& options, Monitor& monitor, Ledger& ledger,
                        Iterate& point) {
  workspace.reset(options.step);
  const StartRules rules{.bound_push = options.bound_push,
                         .scale = options.scaling,
                         .slack_widening = std::min({1e-8, options.tolerance, 0.1 * options.violation_tolerance})};
  if (!workspace.form.start(rules, point))
    return {Status::evaluation_error, workspace.form.failure() + " at the start"};
  return PrimalDual(workspace, options, monitor, ledger, point).run();
}

}  // namespace eipa
