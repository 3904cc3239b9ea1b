// The default method's loop. docs/method.md has a section for each phase, under the same name.

#include "method/primal_dual.hpp"

#include <algorithm>

#include "method/direction.hpp"
#include "method/polish.hpp"
#include "method/recovery.hpp"
#include "method/start.hpp"
#include "method/termination.hpp"

namespace eipa {
namespace {

constexpr int tiny_steps_to_stall = 2;

Next measure(State& state) {
  state.errors = measure_errors(state.form, state.point);
  if (state.has_searched) {     // a jump clears this: both need the last step's factors and direction
    polish_feasibility(state);  // keeps the errors current
    // `direction` raises the curvature at a kink that this finds, and `barrier` carries it into later factors.
    state.kinks.watch(state.point, state.direction, state.last_step.length, state.step_to_bounds, state.errors);
  }
  state.report();  // also keeps the best point, and the acceptable one
  return Next::terminate;
}

Next update_barrier(State& state) {
  const bool is_stalled = state.search.tiny_steps() >= tiny_steps_to_stall;  // in a row
  if (state.form.variables() == 0 || (is_stalled && state.barrier.is_at_floor(state.errors)))
    return Next::restore;  // which judges a point that cannot move
  state.barrier.set_linear_constraints(state.has_linear_constraints());
  // A fixed barrier may push for ever towards points that have no value.
  const bool is_at_domain_edge = state.strategy.barrier == Barrier::monotone && state.search.has_met_undefined_points();
  if (!state.watchdog.is_watching()) state.barrier.update(state.point, state.errors, is_stalled || is_at_domain_edge);

  state.discarded_directions = 0;
  return state.system.linearize(state.point, state.kinks.curvature()) ? Next::direction : Next::change_solver;
}

Next search(State& state) {
  Iterate& point = state.point;
  Direction& direction = state.direction;
  const bool was_watched = state.watchdog.is_watching();
  state.step_to_bounds = state.form.bounds().step_to_boundary(point.distance, direction.distance,
                                                              1);  // τ = 1. A step far short may be at a kink.

  std::optional<StepRecord> step;
  // θ, φ, its slope and the longest length, with φ as this search defines it.
  const LineSearch::Origin origin = state.search.begin(point, direction, state.barrier.mu(), state.errors);
  // A step under watch must be judged against the point where the watch began.
  if (origin.is_tiny && !was_watched) step = state.search.take_unchecked(point, direction, origin);
  if (!step) {                                     // also where that step has no finite values
    step = state.watchdog.is_needed(state.search)  // it is watching, or should begin to
               ? state.watchdog.advance(state.form, state.search, point, direction, state.rhs(), origin)
               : state.search.find_step(point, direction, state.rhs(), origin);
  }
  if (!step && was_watched) state.errors = measure_errors(state.form, point);  // the watchdog has put it back
  if (!step) return was_watched ? Next::change_solver : Next::retry;           // `retry` needs the point's own factors

  state.last_step = *step;
  state.has_searched = true;
  state.last_violation = state.errors.user_violation;  // before the step: `terminate` asks if that still cut it
  state.seeks_feasibility_first = false;
  count_short_step(state);
  return Next::measure;
}

Next restore(State& state) {
  if (const std::optional<Next> next = judge_before_restoration(state)) return *next;

  const double mu = state.barrier.mu();
  const auto has_fallen_to = [&, violation = state.point.h.lpNorm<1>()](double share, const Iterate& point) {
    return point.h.lpNorm<1>() <= share * violation && state.search.filter_accepts(point, mu);
  };
  const double share = share_to_leave(state);
  const auto is_restored = [&](const Iterate& point) {
    return state.is_feasible(measure_violation(state.form, point)) ||
           state.units.rescaling(point).has_value() ||  // which `review` will carry out
           has_fallen_to(share, point);
  };
  state.clear_filter_if_mu_changed();
  state.search.bar(state.point, mu);  // the filter must not let the iteration come back here
  state.watchdog.dismiss();           // nor may the watchdog
  state.system.release();             // the restoration has a system of its own, which its first use builds
  Vector weights;
  Restoration::End end = Restoration(state.form, state.workspace.elastic(state.context), state.options, state.strategy,
                                     state.monitor, state.context.interruption)
                             .run(state.point, mu, is_near_singular_jacobian(state), is_restored, weights);
  state.errors = measure_violation(state.form, state.point);  // the rest needs multipliers, which are yet to be fitted
  if (end == Restoration::End::slow && has_fallen_to(usual_share_to_leave, state.point))
    end = Restoration::End::restored;
  if (const std::optional<Next> next = judge_restoration(state, end, weights)) return *next;

  if (!state.search.filter_accepts(state.point, mu)) state.search.clear_filter();
  state.blocked_steps = 0;
  state.last_restored = state.monitor.iterations();
  state.seeks_feasibility_first = false;
  return start_from_restored_point(state);
}

}  // namespace

Outcome run_attempt(State& state) {
  for (Next next = start(state); next != Next::stop;) {
    if (next == Next::measure) next = measure(state);           // the errors, polishing if nearly solved, and the log
    if (next == Next::terminate) next = terminate(state);       // solved, unbounded, or at a limit?
    if (next == Next::review) next = review(state);             // rescaling, or `restore` if the steps have jammed
    if (next == Next::barrier) next = update_barrier(state);    // the rule for mu, and the Newton system's matrix
    if (next == Next::direction) next = find_direction(state);  // its solution, with an adaptive mu and a shift
    if (next == Next::search) next = search(state);             // a step that the filter accepts: back to `measure`
    if (next == Next::retry) next = retry(state);               // if there is none, the monotone rule's direction,
    if (next == Next::change_solver) next = change_solver(state);  // or the QR path in place of `extended`,
    if (next == Next::restore) next = restore(state);              // or less violation: infeasible, or no progress?
  }
  return std::move(state.outcome);
}

}  // namespace eipa
