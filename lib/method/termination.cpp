#include "method/termination.hpp"

#include "method/finish.hpp"
#include "method/rescue/saddle.hpp"
#include "method/rescue/start.hpp"
#include "method/trial_point.hpp"
#include "problem/curvature.hpp"

namespace eipa {
namespace {

constexpr double far_from_optimal = 1e-2;  // a scaled error at which a crawl is no slow convergence
constexpr int forgiven_restorations = 2;   // that fail at a nearly feasible point
constexpr int longest_creep = 50;          // steps
constexpr int most_extra_steps = 10;
constexpr double vanishing_product = 1e-100;

Outcome too_slow() { return {Status::iteration_limit, "progress is slow"}; }

Next end_stuck(State& state) {
  if (state.kinks.were_found() && state.is_nearly_feasible())
    return state.stop(stuck_at_kink(state.form, *state.kinks.variable()));
  return state.stop(with_likely_cause(stuck(state.errors, state.options), state.form, state.point, state.errors));
}

/// The last step's factors serve where the point has hardly moved, or where the estimate is only for the record.
std::optional<Eigenpair> estimate_curvature(State& state, bool is_convex) {
  const CurvatureUse use = is_convex ? CurvatureUse::report : CurvatureUse::optimality;
  if (state.system.is_linearized() && (state.factors_are_near || is_convex)) {
    std::optional<Eigenpair> lowest = state.system.curvature(use);
    if (!lowest || lowest->value >= clearly_negative) return lowest;
  }
  return state.system.linearize(state.point) ? state.system.curvature(use) : std::nullopt;
}

/// Ends at a first-order point, unless negative curvature leads on from it.
Next conclude(State& state, Outcome outcome) {
  finish_with_new_factors(state);
  state.search.free_room();  // Lanczos's vectors would else set the peak of the memory
  state.form.scratch().free_spares();
  state.acceptable.clear();
  outcome = with_likely_cause(std::move(outcome), state.form, state.point, state.errors);
  if (outcome.status == Status::no_progress) return state.stop(outcome);
  if (state.errors.needs_no_multipliers) {
    state.point.z = vanishing_product * state.point.distance.cwiseMax(1.0).cwiseInverse();
    fit_multipliers(state, 0);
  }
  if (state.form.variables() == 0 || !state.form.has_exact_hessian()) return state.stop(outcome);

  const bool is_convex = is_plainly_convex(state.form, state.form.hessian_pattern(), state.point);
  const std::optional<Eigenpair> lowest = estimate_curvature(state, is_convex);
  if (state.context.interruption.is_due())
    return state.stop(is_convex ? outcome : cut_short(*state.monitor.limit_reached()));
  if (!lowest) return state.stop(outcome);
  const bool is_negative = lowest->value < clearly_negative;
  if (!is_convex && !is_negative && !lowest->is_settled) return state.stop(with_unknown_curvature(outcome));
  outcome.curvature = lowest->value;
  if (!is_negative || !leave_saddle(state, *lowest)) return state.stop(outcome);
  if (const std::optional<Outcome> limit = state.monitor.limit_reached()) return state.stop(*limit);
  return state.jump(StepRecord::Kind::curvature, state.barrier.mu(), 1);
}

Next return_to_acceptable_point(State& state) {
  state.acceptable.give(state.point);
  if (!differentiate(state.form, state.point)) return state.stop(no_value(state.form));
  state.errors = measure_errors(state.form, state.point);
  state.factors_are_near = false;
  const bool is_solved = meets_tolerances(state.errors, state.options) && state.system.linearize(state.point) &&
                         state.gains_little(state.options.tolerance);
  return conclude(state, is_solved ? solved() : acceptable(state.errors, state.options));
}

bool should_polish(State& state) {
  if (is_still_gaining(state)) return true;
  const double goal = state.options.complementarity_goal;
  const bool misses_goal =
      goal > 0 && state.errors.user_complementarity > goal && !state.barrier.is_at_floor(state.errors);
  // With only the start's slope for a scale, a run that starts next to a smooth minimum looks like one at a norm's
  // zero.
  const auto looks_sharp = [&] {
    return with_likely_cause(solved(), state.form, state.point, state.errors).status != Status::solved;
  };
  return (misses_goal || (!state.form.has_exact_hessian() && looks_sharp())) && ++state.extra_steps <= most_extra_steps;
}

bool should_give_way(State& state) {
  if (!state.is_feasible() || state.errors.overall() < far_from_optimal) state.pace.reset();
  if (!state.is_in_doubt() || !state.is_nearly_feasible() || !state.strategy.bold) state.degenerate_pace.reset();
  const double objective = state.point.f / state.form.objective_scale();
  const bool is_crawling = state.pace.is_crawling(objective) || state.degenerate_pace.is_crawling(objective) ||
                           state.creeping_steps >= longest_creep;
  return !state.strategy.is_last() && !state.acceptable.exists() &&
         (is_crawling || state.monitor.iterations() >= state.strategy.last_iteration);
}

}  // namespace

Next terminate(State& state) {
  const std::optional<Outcome> limit = state.monitor.limit_reached();
  const bool meets = meets_tolerances(state.errors, state.options);
  state.is_converged = meets && state.gains_little(state.options.tolerance);
  if (state.is_converged) {
    return !limit && !state.watchdog.is_watching() && should_polish(state) ? Next::barrier : conclude(state, solved());
  }
  if (meets && state.context.interruption.is_due()) return state.stop(cut_short(*state.monitor.limit_reached()));
  // A step that was only to polish a solution must not cost it.
  const bool is_spoilt = state.extra_steps > 0 && limit && limit->status == Status::iteration_limit;
  if (state.acceptable.has_lasted() || (is_spoilt && state.acceptable.exists()))
    return return_to_acceptable_point(state);
  if (state.kinks.have_settled() && state.is_nearly_feasible()) return end_stuck(state);
  if (!state.watchdog.is_watching()) {
    if (const auto end = judge_divergence(state.form, state.point, state.errors, state.options))
      return state.stop(*end);
    const auto end =
        state.runaway.judge(state.form, state.point, state.errors, state.direction, state.monitor, state.options);
    if (end) return state.stop(*end);
  }
  if (limit) return state.stop(*limit);
  return should_give_way(state) ? state.stop(too_slow()) : Next::review;
}

std::optional<Next> judge_stall(State& state) {
  if (state.is_converged) return conclude(state, solved());
  if (const std::optional<Outcome> limit = state.monitor.limit_reached()) return state.stop(*limit);
  if (!state.is_feasible()) return std::nullopt;
  return state.acceptable.exists() ? return_to_acceptable_point(state) : end_stuck(state);
}

std::optional<Next> judge_restoration(State& state, Restoration::End end) {
  using End = Restoration::End;
  if (end == End::restored) return std::nullopt;
  if (end == End::limit && state.monitor.limit_reached()) return state.stop(*state.monitor.limit_reached());
  if (state.acceptable.exists()) return return_to_acceptable_point(state);
  if (end == End::limit) return state.stop(too_slow());
  if (end == End::stationary) {
    const auto verdict =
        judge_least_violation(state.form, state.point, state.errors, state.has_linear_constraints(), state.options);
    if (verdict) return state.stop(*verdict);
  }
  // Newton's steps often finish what rounding kept the restoration from.
  if (state.is_nearly_feasible() && ++state.failed_restorations <= forgiven_restorations) return std::nullopt;
  return state.stop(stuck(state.errors, state.options));
}

}  // namespace eipa
