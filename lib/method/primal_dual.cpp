#include "method/primal_dual.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "method/barrier_rule.hpp"
#include "method/divergence.hpp"
#include "method/fallback.hpp"
#include "method/leap.hpp"
#include "method/line_search.hpp"
#include "method/saddle.hpp"
#include "method/trial_point.hpp"

namespace eipa {
namespace {

constexpr double greatest_first_multiplier = 1e3;
constexpr double slack_widening = 1e-10;
constexpr int direction_attempts = 4;
constexpr double least_cautious_shift = 1e-4;
constexpr double wild_step = 1e3;  // times the size of x
/// So many steps this short, at infeasible points, mean that the iterates are jammed against the bounds.
constexpr int jam_steps = 8;
constexpr double jam_length = 0.03;
/// Steps that promise less than the objective can resolve: so many lower the barrier, or end the run at its floor.
constexpr int flat_steps_to_lower = 3;
constexpr int flat_steps_to_end = 100;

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
        search_(form_, system_, strategy, ledger),
        fallback_(options) {}

  Outcome run(bool warm) {
    if (!start(warm)) return {Status::evaluation_error, form_.failure() + " at the start"};
    for (;;) {
      if (std::optional<Outcome> outcome = iterate()) return *outcome;
    }
  }

 private:
  /// One pass of the main loop. Nothing if the run goes on.
  std::optional<Outcome> iterate() {
    if (is_solved(errors_, options_) && !scaling_hides_an_error(form_, point_, errors_, options_.tolerance)) {
      return conclude(Status::solved);
    }
    if (fallback_.has_lasted()) return settle_for_fallback();
    if (std::optional<Outcome> end = reason_to_stop()) return end;
    if (!needs_restoration() && take_newton_step()) return std::nullopt;

    if (std::optional<Outcome> limit = monitor_.limit_reached()) return limit;
    if ((fallback_.exists() && is_feasible(point_)) || fallback_.has_failed_again()) return settle_for_fallback();
    if (is_feasible(point_) && errors_.infeasibility <= 0.01 * options_.tolerance) return stuck();
    return restore();
  }

  // ---- The start

  bool start(bool warm) {
    has_linear_constraints_ = constraints_look_linear();
    if (has_linear_constraints_) barrier_.lift_ceiling();
    if (warm) {
      point_.z = point_.z.cwiseMax(barrier_.mu() * point_.distance.cwiseInverse());
      if (!form_.evaluate_hessian(point_)) return false;
    } else {
      point_.z = (1e3 * point_.distance.cwiseInverse()).cwiseMin(1.0);  // 1, but for bounds too far off to matter
      // With linear constraints the first step does not depend on y, and fitting it would waste a factorisation.
      if (!fit_multipliers(is_overdetermined() || has_linear_constraints_ ? 0 : greatest_first_multiplier))
        return false;
    }
    search_.start(point_);
    record({.solver = system_.kind(), .barrier = barrier_.mu()});

    const bool may_leap = !warm && strategy_.bold && strategy_.barrier == Barrier::adaptive &&
                          has_linear_constraints_ && !point_.hessian.product && !is_feasible(point_) &&
                          !is_overdetermined() && !monitor_.limit_reached();
    if (may_leap && leap_inside(form_, system_, point_)) {
      search_.start(point_);
      record({.kind = StepRecord::Kind::unchecked, .solver = system_.kind(), .length = 1});
    }
    return true;
  }

  bool constraints_look_linear() {
    const Vector weights = Vector::LinSpaced(form_.constraints(), 1, 2);
    return weights.size() == 0 || (form_.evaluate_constraint_hessian(point_.x, weights, point_.hessian) &&
                                   max_norm(point_.hessian.values) == 0 && max_norm(point_.hessian.row_sizes) == 0);
  }

  /// Sets y by least squares, or to zero if that gives more than `limit`, and evaluates the Hessian.
  bool fit_multipliers(double limit) {
    if (limit == 0 || !system_.estimate_multipliers(point_, point_.y) || max_norm(point_.y) > limit) point_.y.setZero();
    form_.update_lagrangian_gradient(point_);
    linearization_is_near_ = false;
    return form_.evaluate_hessian(point_);
  }

  // ---- Measuring

  void record(const StepRecord& step) {
    measure_point();
    monitor_.record(point_, errors_.user_violation, errors_.user_stationarity, step);
  }

  void measure_point() {
    errors_ = measure(form_, point_);
    // Where the objective has no slope, as in a system of equations, any feasible point is stationary.
    const bool may_be_final = is_feasible(point_) || (steps_since_restoration_ == 0 && is_nearly_feasible());
    if (may_be_final && errors_.overall() > errors_.infeasibility && max_norm(point_.gradient) == 0) {
      point_.z = 1e-20 * point_.distance.cwiseMax(1.0).cwiseInverse();
      fit_multipliers(0);
      errors_ = measure(form_, point_);
    }
    fallback_.consider(form_, point_, errors_);
  }

  [[nodiscard]] bool is_overdetermined() const { return form_.constraints() > form_.variables(); }
  [[nodiscard]] bool is_feasible(const Point& point) const {
    return max_norm(point.h) <= options_.tolerance && form_.violation(point) <= options_.violation_tolerance;
  }
  [[nodiscard]] bool is_nearly_feasible() const {
    return max_norm(point_.h) <= options_.acceptable_tolerance &&
           form_.violation(point_) <= options_.violation_tolerance;
  }

  // ---- The Newton step

  bool take_newton_step() {
    const bool at_floor = barrier_.is_at_floor(point_);
    const bool stalled =
        search_.tiny_steps() >= 2 || search_.flat_steps() >= (at_floor ? flat_steps_to_end : flat_steps_to_lower);
    if (form_.variables() == 0 || (stalled && at_floor)) return false;
    const bool on_probation = search_.is_on_probation();
    const double old_mu = barrier_.mu();
    if (!on_probation) barrier_.update(point_, errors_, stalled);
    linearization_is_near_ = false;
    if (!system_.linearize(point_)) return false;

    for (int attempt = 0; attempt < direction_attempts; ++attempt) {
      if (!barrier_.find_direction(system_, point_, errors_, on_probation, direction_)) return false;
      if (attempt == 0 && !on_probation && is_wild() && system_.raise_shift(least_cautious_shift)) continue;
      if (barrier_.mu() != old_mu) search_.reset();
      if (!on_probation && !meets_linearized_constraints()) return false;
      if (const std::optional<StepRecord> step = search_.advance(point_, direction_, barrier_.aim(), errors_)) {
        count_step(*step, on_probation);
        record(*step);
        return true;
      }
      if (on_probation) {  // the watchdog has taken the point back
        errors_ = measure(form_, point_);
        return false;
      }
      if (!become_more_cautious()) return false;
    }
    return false;
  }

  /// A reduced Hessian that is singular but for rounding passes as definite, and gives a step so long that even a tiny
  /// part of it leaves curved constraints far behind.
  [[nodiscard]] bool is_wild() const {
    const int n = form_.first_slack();
    return !has_linear_constraints_ && system_.shift() == 0 && errors_.infeasibility > options_.tolerance &&
           max_norm(direction_.x.head(n)) > wild_step * std::max(1.0, max_norm(point_.x.head(n)));
  }

  /// Dependent constraints drop out of the step. If they contradict the others, the step is of no use.
  bool meets_linearized_constraints() {
    linearized_h_ = barrier_.aim().h;
    if (max_norm(linearized_h_) <= options_.tolerance) return true;
    add_transposed_product(form_.jacobian_pattern(), point_.jacobian, direction_.x, linearized_h_);
    if (max_norm(linearized_h_) <= 1e-5 * max_norm(direction_.x)) return true;  // no more than an inexact solve leaves
    return linearized_h_.lpNorm<1>() <= 0.9 * barrier_.aim().h.lpNorm<1>();
  }

  /// First holds the barrier. Then, since restoration cannot help a feasible point, raises the shift.
  bool become_more_cautious() {
    if (barrier_.become_careful(errors_)) return true;
    if (!is_feasible(point_) || is_acceptable(errors_, options_)) return false;
    search_.reset();
    return system_.raise_shift(std::max(least_cautious_shift, 100 * system_.shift()));
  }

  void count_step(const StepRecord& step, bool on_probation) {
    steps_since_restoration_ = std::max(steps_since_restoration_, 0) + 1;
    linearization_is_near_ =
        !on_probation && step.shift == 0 && (direction_.x.array().abs() <= 1e-3 * (1 + point_.x.array().abs())).all();
    if (step.length < jam_length && errors_.infeasibility > 1e-4) {
      ++jammed_steps_;
    } else {
      jammed_steps_ = step.length < 10 * jam_length ? std::max(jammed_steps_ - 1, 0) : 0;
    }
  }

  // ---- Restoration

  /// Short steps along linear constraints still make steady progress, so those are left alone.
  [[nodiscard]] bool is_jammed() const {
    return jammed_steps_ >= jam_steps && strategy_.bold && !form_.bounds().empty() && !has_linear_constraints_ &&
           !search_.is_on_probation();
  }

  [[nodiscard]] bool needs_restoration() const {
    const bool comes_first = (is_overdetermined() || strategy_.feasibility_first) && steps_since_restoration_ < 0;
    return is_jammed() || (comes_first && errors_.infeasibility > options_.tolerance);
  }

  /// The share of the violation that the restoration may leave. Each quick return to it asks more.
  double next_required_share() {
    const bool is_quick_return = steps_since_restoration_ >= 0 && steps_since_restoration_ < 5;
    required_share_ = is_quick_return ? 0.1 * required_share_ : 0.9;
    if (strategy_.feasibility_first && steps_since_restoration_ < 0) required_share_ = 1e-4;
    if (is_jammed()) required_share_ = std::min(required_share_, 0.1);
    return is_overdetermined() ? 0 : required_share_;
  }

  std::optional<Outcome> restore() {
    if (!workspace_.elastic) workspace_.elastic = std::make_unique<ElasticSystem>(form_, strategy_.step, ledger_);
    const double required = next_required_share() * point_.h.lpNorm<1>();
    const double mu = barrier_.mu();
    const bool was_feasible = is_feasible(point_);
    const auto is_restored = [&](const Point& point) {
      return (!was_feasible && is_feasible(point)) ||
             (point.h.lpNorm<1>() <= required && search_.accepts_restored(point, mu));
    };
    search_.bar(point_, mu);
    const Restoration::End end =
        Restoration(form_, *workspace_.elastic, options_, strategy_, monitor_, ledger_).run(point_, mu, is_restored);

    if (end == Restoration::End::limit && monitor_.limit_reached()) return monitor_.limit_reached();
    if (end != Restoration::End::restored && fallback_.exists()) return settle_for_fallback();
    if (end == Restoration::End::limit) return too_slow();
    if (end == Restoration::End::stationary && !is_nearly_feasible()) {
      return Outcome{Status::infeasible, "the violation is at a local minimum; worst: " + form_.worst_rows(point_)};
    }
    if (end != Restoration::End::restored && (!is_nearly_feasible() || ++failed_restorations_ > 2)) return stuck();

    if (!search_.accepts_restored(point_, mu)) search_.reset();
    point_.z = (mu * point_.distance.cwiseInverse()).cwiseMin(greatest_first_multiplier);
    if (!fit_multipliers(is_nearly_feasible() ? inf : greatest_first_multiplier))
      return Outcome{Status::evaluation_error, form_.failure()};
    steps_since_restoration_ = jammed_steps_ = 0;
    measure_point();
    return std::nullopt;
  }

  // ---- The end

  [[nodiscard]] std::optional<Outcome> reason_to_stop() const {
    if (!search_.is_on_probation()) {
      if (std::optional<Outcome> end = check_divergence(form_, point_, monitor_, options_)) return end;
    }
    if (std::optional<Outcome> limit = monitor_.limit_reached()) return limit;
    if (monitor_.iterations() >= strategy_.last_iteration && !fallback_.exists()) return too_slow();
    return std::nullopt;
  }

  [[nodiscard]] static Outcome too_slow() { return {Status::iteration_limit, "progress is slow"}; }
  [[nodiscard]] Outcome stuck() const {
    return {Status::no_progress, fmt::format("no step makes progress, at a scaled error of {:.1e}", errors_.overall())};
  }

  std::optional<Outcome> settle_for_fallback() {
    fallback_.give(point_);
    if (!differentiate(form_, point_)) return Outcome{Status::evaluation_error, form_.failure()};
    errors_ = measure(form_, point_);
    linearization_is_near_ = false;
    std::optional<Outcome> outcome = conclude(Status::acceptable);
    if (outcome && outcome->status == Status::acceptable) {
      outcome->needs_new_scales = scaling_hides_an_error(form_, point_, errors_, options_.acceptable_tolerance);
    }
    return outcome;
  }

  /// Ends the run at a first-order point, unless negative curvature leads on from it.
  std::optional<Outcome> conclude(Status status) {
    Outcome outcome{status, status == Status::solved
                                ? "the optimality conditions hold within the tolerances"
                                : fmt::format("progress ended at a scaled error of {:.1e}", errors_.overall())};
    const std::optional<Eigenpair> lowest = estimate_curvature();
    if (ledger_.interrupted()) return monitor_.limit_reached();
    if (!lowest) return outcome;
    outcome.curvature = lowest->value;
    if (lowest->value >= clearly_negative || point_.f >= below_last_saddle_) return outcome;

    const double saddle = point_.f;
    const std::optional<double> gain = leave_saddle(form_, system_, *lowest, barrier_.mu(), point_);
    if (!gain) return outcome;
    if (std::optional<Outcome> limit = monitor_.limit_reached()) return limit;
    below_last_saddle_ = saddle - 0.5 * *gain;
    // A barrier that is small beside the gain lets the point move along the bounds, but not back.
    barrier_.restart(std::max(barrier_.mu(), 0.01 * *gain / std::max(1, form_.bounds().size())));
    point_.z = point_.z.cwiseMax(barrier_.mu() * point_.distance.cwiseInverse());
    search_.reset();
    fallback_.clear();
    linearization_is_near_ = false;
    record({.kind = StepRecord::Kind::curvature, .solver = system_.kind(), .barrier = barrier_.mu(), .length = 1});
    return std::nullopt;
  }

  /// The last step's factors serve where the point has hardly moved, or where the estimate is only for the record.
  std::optional<Eigenpair> estimate_curvature() {
    if (form_.variables() == 0 || !form_.has_exact_hessian()) return std::nullopt;
    const bool is_convex = system_.is_plainly_convex(point_);
    const CurvatureUse use = is_convex ? CurvatureUse::report : CurvatureUse::optimality;
    if (system_.is_linearized() && (linearization_is_near_ || is_convex)) {
      std::optional<Eigenpair> lowest = system_.curvature(use);
      if (!lowest || lowest->value >= clearly_negative) return lowest;
    }
    return system_.linearize(point_) ? system_.curvature(use) : std::nullopt;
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
  Fallback fallback_;
  Errors errors_;
  Direction direction_;
  Vector linearized_h_;

  bool has_linear_constraints_ = false;
  bool linearization_is_near_ = false;
  double below_last_saddle_ = inf;
  int jammed_steps_ = 0;
  int steps_since_restoration_ = -1;  // -1 until there has been a step or a restoration
  int failed_restorations_ = 0;
  double required_share_ = 1;
};

}  // namespace

Outcome attempt_primal_dual(Workspace& workspace, const UserPoint& start, const Strategy& strategy,
                            const Options& options, Monitor& monitor, Ledger& ledger, Iterate& point) {
  workspace.reset(strategy.step);
  const StartRules rules{
      .bound_push = strategy.bound_push,
      .scale = strategy.scaling,
      .slack_widening = std::min({slack_widening, options.tolerance, 0.1 * options.violation_tolerance}),
      .quasi_newton_memory = static_cast<int>(options.quasi_newton_memory)};
  if (!workspace.form.start(start, rules, point)) {
    return {Status::evaluation_error, workspace.form.failure() + " at the start"};
  }
  return PrimalDual(workspace, strategy, options, monitor, ledger, point).run(start.has_multipliers());
}

}  // namespace eipa
