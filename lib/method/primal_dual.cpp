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
  PrimalDual(Workspace& workspace, const Strategy& strategy, const Options& options, Monitor& monitor, Ledger& ledger,
             Iterate& point)
      : workspace_(workspace),
        form_(workspace.form),
        strategy_(strategy),
        options_(options),
        monitor_(monitor),
        ledger_(ledger),
        point_(point),
        system_(workspace.newton, form_.bounds(), form_.variables(), ledger),
        barrier_(form_, options, strategy.barrier, strategy.initial_barrier),
        search_(form_, system_, strategy, ledger) {}

  Outcome run(bool warm) {
    if (!start_multipliers(warm)) return {Status::evaluation_error, form_.failure() + " at the start"};
    search_.start(point_);
    record({.solver = system_.kind(), .barrier = barrier_.mu()});
    for (;;) {
      std::optional<Outcome> outcome;
      if (is_solved(errors_, options_) && !scaling_hides_an_error(form_, point_, errors_, options_.tolerance)) {
        outcome = conclude(Status::solved);
      } else if (fallback_ && idle_iterations_ >= options_.acceptable_iterations) {
        outcome = settle_for_fallback();
      } else if (!(outcome = diverged()) && !(outcome = limit_reached()) && !take_newton_step()) {
        outcome = recover();
      }
      if (outcome) return *outcome;
    }
  }

 private:
  /// Measures and reports a new iterate, and keeps it if it is the best acceptable one.
  void record(const StepRecord& step) {
    measure_point();
    monitor_.record(point_, errors_.user_violation, errors_.user_stationarity, step);
  }

  void measure_point() {
    errors_ = measure(form_, point_);
    if (max_norm(point_.gradient) == 0) try_zero_multipliers();
    ++idle_iterations_;
    if (!fallback_) fallback_error_ = inf;
    // An objective that still falls shows that a small gradient was only a plateau.
    const bool has_fallen = fallback_ && errors_.user_violation <= options_.violation_tolerance &&
                            point_.f < fallback_->f - 1e-4 * std::max(form_.objective_scale(), std::abs(point_.f));
    if (has_fallen || errors_.overall() < 0.5 * fallback_error_) idle_iterations_ = 0;
    if (is_acceptable(errors_, options_) && (has_fallen || errors_.overall() < fallback_error_)) {
      fallback_ = static_cast<const Point&>(point_);
      fallback_error_ = errors_.overall();
    } else if (has_fallen) {
      fallback_.reset();
    }
  }

  /// Where the objective has no slope, as in a system of equations, any feasible point is stationary.
  void try_zero_multipliers() {
    const bool is_final = is_feasible(point_) || (steps_since_restoration_ == 0 && is_nearly_feasible());
    if (!is_final || errors_.overall() <= errors_.infeasibility) return;
    point_.z = 1e-20 * point_.distance.cwiseMax(1.0).cwiseInverse();
    fit_multipliers(false, 0);
    last_step_was_short_ = false;
    errors_ = measure(form_, point_);
  }

  [[nodiscard]] std::optional<Outcome> limit_reached() const {
    if (std::optional<Outcome> limit = monitor_.limit_reached()) return limit;
    if (monitor_.iterations() < strategy_.last_iteration || fallback_) return std::nullopt;
    return Outcome{Status::iteration_limit, "progress is slow"};
  }

  /// Progress has ended, so the best acceptable point is the answer.
  std::optional<Outcome> settle_for_fallback() {
    static_cast<Point&>(point_) = std::move(*fallback_);
    fallback_.reset();
    if (!differentiate(form_, point_)) return Outcome{Status::evaluation_error, form_.failure()};
    errors_ = measure(form_, point_);
    last_step_was_short_ = false;
    std::optional<Outcome> outcome = conclude(Status::acceptable);
    if (outcome)
      outcome->needs_new_scales = scaling_hides_an_error(form_, point_, errors_, options_.acceptable_tolerance);
    return outcome;
  }

  [[nodiscard]] bool is_overdetermined() const { return form_.constraints() > form_.variables(); }
  [[nodiscard]] bool is_feasible(const Point& point) const {
    return max_norm(point.h) <= options_.tolerance && form_.violation(point) <= options_.violation_tolerance;
  }

  [[nodiscard]] bool is_nearly_feasible() const {
    return max_norm(point_.h) <= options_.acceptable_tolerance &&
           form_.violation(point_) <= options_.violation_tolerance;
  }

  bool start_multipliers(bool warm) {
    if (warm) {
      point_.z = point_.z.cwiseMax(barrier_.mu() * point_.distance.cwiseInverse());
      return form_.evaluate_hessian(point_.x, 1, point_.y, point_.hessian);
    }
    point_.z = (1e3 * point_.distance.cwiseInverse()).cwiseMin(1.0);
    const bool worthwhile = 1.0 > 0 && !is_overdetermined() && constraints_have_curvature();
    return fit_multipliers(worthwhile, greatest_first_multiplier);
  }

  /// If they have none, the first step does not depend on y, and fitting it would waste a factorisation.
  bool constraints_have_curvature() {
    const Vector weights = Vector::LinSpaced(form_.constraints(), 1, 2);
    return weights.size() > 0 &&
           (!form_.evaluate_hessian(point_.x, 0, weights, point_.hessian) || max_norm(point_.hessian) > 0);
  }

  /// Sets y by least squares, or to zero if that is not wanted or gives more than `limit`.
  bool fit_multipliers(bool wanted, double limit) {
    if (!wanted || !system_.estimate_multipliers(point_, point_.y) || max_norm(point_.y) > limit) point_.y.setZero();
    form_.update_lagrangian_gradient(point_);
    return form_.evaluate_hessian(point_.x, 1, point_.y, point_.hessian);
  }

  /// Ends the run at a first-order point, unless negative curvature leads on from it.
  std::optional<Outcome> conclude(Status status) {
    Outcome outcome{status, status == Status::solved
                                ? "the optimality conditions hold within the tolerances"
                                : fmt::format("progress ended at a scaled error of {:.1e}", errors_.overall())};
    if (form_.variables() == 0) return outcome;
    // The last step's factors serve where the point has hardly moved, or where the estimate is only for the record.
    const bool is_convex = system_.is_plainly_convex(point_);
    last_step_was_short_ = system_.is_linearized() && (last_step_was_short_ || is_convex);
    if (!last_step_was_short_ && !system_.linearize(point_)) return outcome;
    std::optional<Eigenpair> lowest = system_.curvature(is_convex ? CurvatureUse::report : CurvatureUse::optimality);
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
    last_step_was_short_ = false;
    fallback_.reset();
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
    const bool restores_first = is_overdetermined() || strategy_.feasibility_first;
    if (restores_first && errors_.infeasibility > options_.tolerance && steps_since_restoration_ < 0) return false;
    const bool at_floor = barrier_.is_at_floor(point_);
    const bool stalled = search_.tiny_steps() >= 2 || search_.flat_steps() >= (at_floor ? 100.0 : 3);
    if (form_.variables() == 0 || (stalled && at_floor)) return false;
    const double mu = barrier_.mu();
    if (!search_.is_on_probation()) barrier_.update(point_, errors_, stalled);
    if (!system_.linearize(point_)) return false;
    last_step_was_short_ = false;

    for (int attempt = 0; attempt < 4; ++attempt) {
      if (!barrier_.find_direction(system_, point_, errors_, search_.is_on_probation(), direction_)) return false;
      if (barrier_.mu() != mu) search_.reset();
      if (!meets_linearized_constraints()) return false;
      const bool was_on_probation = search_.is_on_probation();
      if (const std::optional<StepRecord> step = search_.advance(point_, direction_, barrier_.aim(), errors_)) {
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
    linearized_h_ = barrier_.aim().h;
    if (max_norm(linearized_h_) <= options_.tolerance || search_.is_on_probation()) return true;
    add_transposed_product(form_.jacobian_pattern(), point_.jacobian, direction_.x, linearized_h_);
    return linearized_h_.lpNorm<1>() <= 0.9 * barrier_.aim().h.lpNorm<1>();
  }

  /// What follows when no Newton step is acceptable.
  std::optional<Outcome> recover() {
    if (std::optional<Outcome> limit = monitor_.limit_reached()) return limit;
    if (fallback_) return settle_for_fallback();
    if (errors_.infeasibility <= 0.01 * options_.tolerance && is_feasible(point_)) return stuck();
    return restore();
  }

  std::optional<Outcome> restore() {
    if (!workspace_.elastic) workspace_.elastic = std::make_unique<ElasticSystem>(form_, strategy_.step, ledger_);
    // Each quick return to the restoration asks more of it.
    required_share_ = steps_since_restoration_ >= 0 && steps_since_restoration_ < 5.0 ? 0.1 * required_share_ : 0.9;
    if (strategy_.feasibility_first && steps_since_restoration_ < 0) required_share_ = 1e-4;
    const double required = is_overdetermined() ? 0 : required_share_ * point_.h.lpNorm<1>();
    const double mu = barrier_.mu();
    const bool was_feasible = is_feasible(point_);
    search_.bar(point_, mu);
    const Restoration::End end = Restoration(form_, *workspace_.elastic, options_, strategy_, monitor_, ledger_)
                                     .run(point_, mu, [&](const Point& point) {
                                       return (!was_feasible && is_feasible(point)) ||
                                              (point.h.lpNorm<1>() <= required && search_.accepts_restored(point, mu));
                                     });
    if (end == Restoration::End::limit) return limit_reached();

    const bool nearly_feasible = is_nearly_feasible();
    if (end != Restoration::End::restored) {
      if (!nearly_feasible && end == Restoration::End::stationary) {
        return Outcome{Status::infeasible, "the violation is at a local minimum; worst: " + form_.worst_rows(point_)};
      }
      if (!nearly_feasible || ++failed_restorations_ > 2) return stuck();
    }
    if (!search_.accepts_restored(point_, mu)) search_.reset();
    point_.z = (mu * point_.distance.cwiseInverse()).cwiseMin(greatest_first_multiplier);
    if (!fit_multipliers(true, nearly_feasible ? inf : greatest_first_multiplier)) {
      return Outcome{Status::evaluation_error, form_.failure()};
    }
    steps_since_restoration_ = 0;
    measure_point();
    last_step_was_short_ = false;
    return std::nullopt;
  }

  [[nodiscard]] Outcome stuck() const {
    return {Status::no_progress, fmt::format("no step makes progress, at a scaled error of {:.1e}", errors_.overall())};
  }

  Workspace& workspace_;
  StandardForm& form_;
  const Strategy& strategy_;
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

  std::optional<Point> fallback_;  // the acceptable point of least error
  double fallback_error_ = inf;
  Index idle_iterations_ = 0;         // since that error was halved
  bool last_step_was_short_ = false;  // so the last linearisation still describes the point
  double last_saddle_ = inf;
  int steps_since_restoration_ = -1;
  int failed_restorations_ = 0;
  double required_share_ = 1;
};

}  // namespace

Outcome attempt_primal_dual(Workspace& workspace, const UserPoint& start, const Strategy& strategy,
                            const Options& options, Monitor& monitor, Ledger& ledger, Iterate& point) {
  workspace.reset(strategy.step);
  const StartRules rules{.bound_push = strategy.bound_push,
                         .scale = strategy.scaling,
                         .slack_widening = std::min({1e-8, options.tolerance, 0.1 * options.violation_tolerance})};
  if (!workspace.form.start(start, rules, point)) {
    return {Status::evaluation_error, workspace.form.failure() + " at the start"};
  }
  const bool warm = start.y.size() + start.zl.size() + start.zu.size() > 0;
  return PrimalDual(workspace, strategy, options, monitor, ledger, point).run(warm);
}

}  // namespace eipa
