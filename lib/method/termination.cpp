#include "method/termination.hpp"

#include "certificate/infeasibility.hpp"
#include "method/certification.hpp"
#include "method/polish.hpp"
#include "method/start.hpp"
#include "method/trial_point.hpp"

namespace eipa {
namespace {

constexpr int least_variables_to_make_room = 10'000;
constexpr int most_extra_steps = 10;
constexpr int most_adaptations = 10;  // from points at which progress had ended

Outcome too_slow() { return {Status::iteration_limit, "progress is slow"}; }

/// After work that one of them has cut short. Another thread may have cleared the stop flag since.
Outcome interruption_or_limit(const State& state) {
  return state.monitor.limit_reached().value_or(interrupted(state.context.interruption, state.options));
}

/// By either measure. The relative one stays large for a variable that nothing but the barrier acts on.
bool looks_optimal(const State& state) {
  const Errors& errors = state.errors;
  return meets_tolerances(errors, state.options) ||
         (errors.overall() <= state.options.tolerance && state.is_feasible() && state.barrier.is_at_floor(errors));
}

/// At a point whose residuals are small. Nothing if the iteration is to go on from it.
std::optional<Next> conclude(State& state) {
  polish_with_new_factors(state);
  // Nearly every point passes here. The certificate has derivatives of its own, and would set the peak of the memory.
  const bool makes_room = state.form.variables() >= least_variables_to_make_room && state.form.has_given_derivatives();
  if (makes_room) state.point.free_derivatives();
  const certificate::Findings findings = examine(state, state.point, strict_tolerances(state.options));
  if (findings.holds()) return succeed(state, solved(), findings);
  if (makes_room && !differentiate(state.form, state.point)) return state.stop(no_value(state.form));
  if (state.context.interruption.is_due()) return state.stop(cut_short(interruption_or_limit(state)));
  if (state.monitor.limit_reached()) return std::nullopt;
  if (findings.objective_error < state.best_refused_error && state.acceptable.is_steady()) {
    state.best_refused_point = state.point;
    state.best_refused_error = findings.objective_error;
  }
  adapt_to_failed_check(state, findings);
  return move_to_better_point(state, findings);
}

/// Ends with an earlier point, if that passes.
std::optional<Next> return_to(State& state, Point kept) {
  const certificate::Findings strict = examine(state, kept, strict_tolerances(state.options));
  const certificate::Findings findings =
      strict.holds() ? strict : examine(state, kept, acceptable_tolerances(state.options));
  if (!findings.holds()) return std::nullopt;
  static_cast<Point&>(state.point) = std::move(kept);
  return succeed(state, strict.holds() ? solved() : acceptable(strict.shortfall()), findings);
}

/// Tries the points that have been kept, and keeps them no longer.
std::optional<Next> return_to_acceptable_point(State& state) {
  if (state.acceptable.exists()) {
    Point kept;
    state.acceptable.give(kept);
    if (const std::optional<Next> next = return_to(state, std::move(kept))) return next;
  }
  if (!state.best_refused_point) return std::nullopt;
  state.best_refused_error = inf;
  return return_to(state, *std::exchange(state.best_refused_point, std::nullopt));
}

/// Where progress has ended. The certificate has the last word, whatever the residuals are at the typical magnitudes.
/// If nothing passes and the method cannot adapt, this gives no phase, and `shortfall` says what is missing.
std::optional<Next> certify_after_stall(State& state, std::string& shortfall) {
  const certificate::Findings strict = examine(state, state.point, strict_tolerances(state.options), true);
  if (strict.holds()) return succeed(state, solved(), strict);
  if (!state.monitor.limit_reached()) {
    const bool has_adapted = state.adaptations++ < most_adaptations && adapt_to_failed_check(state, strict);
    if (const std::optional<Next> next = move_to_better_point(state, strict)) return next;
    if (has_adapted) {
      state.search.forget_steps();
      state.acceptable.wait_again();
      return Next::review;
    }
  }
  if (const std::optional<Next> next = return_to_acceptable_point(state)) return next;
  const certificate::Findings loose = examine(state, state.point, acceptable_tolerances(state.options));
  if (loose.holds() && state.acceptable.is_steady()) return succeed(state, acceptable(strict.shortfall()), loose);
  if (const std::optional<Outcome> limit = state.monitor.limit_reached()) return state.stop(*limit);
  shortfall = loose.holds() ? strict.shortfall() : loose.shortfall();
  return std::nullopt;
}

Next certify_or_give_up(State& state) {
  std::string shortfall;
  if (const std::optional<Next> next = certify_after_stall(state, shortfall)) return *next;
  if (state.kinks.were_found() && state.is_nearly_feasible())
    return state.stop(stuck_at_kink(state.form, *state.kinks.variable()));
  return state.stop(stuck(shortfall, state.form, state.point, state.errors));
}

/// The residuals have long been small. The iteration goes on for as long as the objective keeps falling.
std::optional<Next> after_acceptable_iterations(State& state) {
  const double objective = state.point.f / state.form.objective_scale();
  const double fall = std::exchange(state.objective_at_last_stall, objective) - objective;
  if (!(fall > state.options.acceptable_tolerance * std::abs(objective))) return certify_or_give_up(state);
  std::string unused;
  return certify_after_stall(state, unused);
}

bool wants_another_step(State& state) {
  if (is_violation_still_falling(state)) return true;
  const double goal = state.options.complementarity_goal;
  const bool misses_goal =
      goal > 0 && state.errors.user_complementarity > goal && !state.barrier.is_at_floor(state.errors);
  return misses_goal && ++state.extra_steps <= most_extra_steps;
}

bool should_restart(State& state) {
  const Index iteration = state.monitor.iterations();
  // What a very short step gains would take hundreds of them to add up.
  const bool is_creeping = state.has_searched && state.very_short_steps > 0;
  if (!is_creeping && !state.watchdog.is_watching()) {
    state.progress.observe({.violation = state.is_nearly_feasible() ? 0 : state.point.h.lpNorm<1>(),
                            .objective = state.point.f,
                            .objective_magnitude = state.errors.objective_magnitude,
                            .error = state.errors.overall()},
                           iteration);
  }
  return !state.strategy.is_last && state.progress.has_stalled(iteration) && !state.acceptable.exists();
}

}  // namespace

Next terminate(State& state) {
  const std::optional<Outcome> limit = state.monitor.limit_reached();
  state.is_converged = looks_optimal(state);
  if (state.is_converged) {
    if (!limit && !state.watchdog.is_watching() && wants_another_step(state)) return Next::barrier;
    if (const std::optional<Next> next = conclude(state)) return *next;
    state.is_converged = false;
  }
  // A step that was only to polish a solution must not cost it.
  if (state.extra_steps > 0 && limit && limit->status == Status::iteration_limit) {
    if (const std::optional<Next> next = return_to_acceptable_point(state)) return *next;
  }
  if (state.acceptable.has_lasted()) {
    if (const std::optional<Next> next = after_acceptable_iterations(state)) return *next;
  }
  if (state.kinks.have_stalled() && state.is_nearly_feasible()) return certify_or_give_up(state);
  if (!state.watchdog.is_watching()) {
    if (const auto end = judge_divergence(state.form, state.point, state.errors, state.options))
      return state.stop(*end);
    if (const auto end =
            state.divergence.judge(state.form, state.workspace.newton, state.point, state.monitor, state.options))
      return state.stop(*end);
  }
  if (const std::optional<Outcome> reached = state.monitor.limit_reached()) return state.stop(*reached);
  if (!should_restart(state)) return Next::review;
  const std::optional<Next> next = return_to_acceptable_point(state);
  return next ? *next : state.stop(too_slow());
}

std::optional<Next> judge_before_restoration(State& state) {
  const std::optional<Outcome> limit = state.monitor.limit_reached();
  if (limit && !state.is_converged) return state.stop(*limit);
  if (!state.is_converged && !state.is_feasible()) return std::nullopt;
  return certify_or_give_up(state);
}

std::optional<Next> judge_restoration(State& state, Restoration::End end, const Vector& weights) {
  using End = Restoration::End;
  if (end == End::restored) return std::nullopt;
  if (end == End::limit) return state.stop(interruption_or_limit(state));
  if (const std::optional<Next> next = return_to_acceptable_point(state)) return next;
  if (end == End::slow) return state.stop(too_slow());

  StandardForm& form = state.form;
  UserPoint user;
  form.to_user(state.point, user);
  const Vector typical_x =
      state.point.x.head(form.first_slack()).cwiseAbs().cwiseMax(1.0).cwiseProduct(form.scaling().typical_x);
  const bool is_infeasible =
      end == End::stationary &&
      certificate::check_infeasibility(form.functions(), user.x, weights.cwiseProduct(form.scaling().rows), typical_x,
                                       state.options, state.context)
          .empty();
  if (is_infeasible) return state.stop(infeasible(form, state.point, state.has_linear_constraints()));
  if (const std::optional<Outcome> limit = state.monitor.limit_reached()) return state.stop(*limit);
  if (measure_hessian(state)) return std::nullopt;
  if (!state.is_nearly_feasible()) return state.stop(stuck_while_violated(form, state.point));
  if (!fit_multipliers(state, inf)) return state.stop(no_value(form));
  state.errors = measure_errors(form, state.point);
  return certify_or_give_up(state);
}

}  // namespace eipa
