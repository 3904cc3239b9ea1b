#include "method/recovery.hpp"

#include <algorithm>

#include "method/certification.hpp"
#include "method/trial_point.hpp"

namespace eipa {
namespace {

/// So many steps this short, at infeasible points, are a jam.
constexpr int most_blocked_steps = 8;
constexpr double blocked_length = 0.03;
constexpr double linear_blocked_length = 2e-3;  // short steps along linear constraints still make steady progress
constexpr double free_length = 10 * blocked_length;
constexpr double very_short_length = 2e-3;

constexpr double huge_step = 1e3;  // times the magnitude of x
constexpr double least_cautious_shift = 1e-4;

// Shares of the violation that a restoration may leave.
constexpr double firm_share = 0.1;
constexpr double feasibility_first_share = 1e-4;
constexpr Index quick_return = 5;  // iterations

bool is_jammed(const State& state) {
  return state.blocked_steps >= most_blocked_steps && state.strategy.accelerates && !state.watchdog.is_watching();
}

/// A dense Hessian costs about n gradients, so after a few times n steps Newton's method would have been cheaper. CG
/// takes a few hundred products at most.
bool has_approximated_long_enough(const State& state) {
  constexpr Index least_steps = 20;
  constexpr Index steps_per_variable = 4;
  constexpr Index most_steps = 300;
  return !state.form.has_exact_hessian() &&
         state.monitor.iterations() >=
             std::min(least_steps + steps_per_variable * state.form.first_slack(), most_steps);
}

/// False if the Hessian overflows in the new units.
bool change_units(State& state, Scaling renewed) {
  const Scaling old = state.form.scaling();
  const double violation = state.point.h.lpNorm<1>();
  state.form.rescale(std::move(renewed), state.point);
  state.context.notes.write("the variables or derivatives have changed in magnitude, so the problem is rescaled");
  const double objective = state.form.objective_scale() / old.objective;
  state.acceptable.convert(state.form, old);
  if (state.best_refused_point) state.form.convert(old, *state.best_refused_point);
  state.barrier.rescale(objective);
  state.system.shift().rescale(objective);
  state.kinks.forget_curvature();
  state.progress.rescale(violation > 0 ? state.point.h.lpNorm<1>() / violation : 1, objective);
  state.search.clear_filter();
  state.search.start(state.point);
  if (!state.form.evaluate_hessian(state.point)) return false;
  state.errors = measure_errors(state.form, state.point);
  return true;
}

}  // namespace

Next review(State& state) {
  if (has_approximated_long_enough(state)) measure_hessian(state);
  std::optional<Scaling> renewed = state.watchdog.is_watching() ? std::nullopt : state.units.rescaling(state.point);
  if (renewed && !change_units(state, std::move(*renewed))) return state.stop(no_value(state.form));
  const bool comes_first = state.seeks_feasibility_first && state.errors.infeasibility > state.options.tolerance;
  return comes_first || is_jammed(state) ? Next::restore : Next::barrier;
}

bool is_near_singular_jacobian(const State& state) {
  return state.very_short_steps > 0 && state.very_short_steps == state.monitor.iterations() &&
         max_norm(state.point.gradient) == 0;
}

void count_short_step(State& state) {
  const double length = state.last_step.length;
  state.very_short_steps = length < very_short_length ? state.very_short_steps + 1 : 0;
  if (length < (state.has_linear_constraints() ? linear_blocked_length : blocked_length) &&
      state.errors.infeasibility > slight_violation) {
    ++state.blocked_steps;
  } else {
    state.blocked_steps = length < free_length ? std::max(state.blocked_steps - 1, 0) : 0;
  }
}

// A reduced Hessian that is singular except for rounding passes as definite, and gives a step so long that even a tiny
// part of it leaves curved constraints far behind.
bool shift_if_step_is_huge(State& state) {
  if (state.system.shift().value() > 0 || state.errors.infeasibility <= state.options.tolerance) return false;
  const int n = state.form.first_slack();
  const double longest = state.has_linear_constraints() ? huge_linear_step : huge_step;
  return max_norm(state.direction.x.head(n)) > longest * std::max(1.0, max_norm(state.point.x.head(n))) &&
         state.system.shift().raise(least_cautious_shift);
}

Next retry(State& state) {
  if (state.kinks.watch(state.point, state.direction, 0, state.step_to_bounds, state.errors)) return Next::barrier;
  ++state.discarded_directions;
  return state.barrier.hold(state.errors) ? Next::direction : Next::change_solver;
}

Next change_solver(State& state) {
  const bool has_changed = !state.is_converged && !state.monitor.limit_reached() && state.system.become_sturdier();
  return has_changed ? Next::barrier : Next::restore;
}

double share_to_leave(const State& state) {
  if (state.seeks_feasibility_first) return feasibility_first_share;
  const bool is_quick_return = state.last_restored && state.monitor.iterations() - *state.last_restored < quick_return;
  return is_quick_return || is_jammed(state) ? firm_share : usual_share_to_leave;
}

}  // namespace eipa
