#include "method/polish.hpp"

#include <algorithm>

#include "method/trial_point.hpp"

namespace eipa {
namespace {

constexpr int step_limit = 4;
constexpr double required_share = 0.1;
constexpr double near_feasible = 1e-5;        // a relative violation from which old factors serve
constexpr double unresolved = 1e-16;          // one that no step can cut
constexpr double polishing_fraction = 0.999;  // of the way to a bound
constexpr double comfortable_share = 1e-2;    // of violation_tolerance
constexpr double steady_share = 0.6;          // Newton's step leaves 1/4 at a double root, and under 1/e at any

bool is_worth_polishing(const Errors& errors, const Options& options) {
  return std::max(errors.relative_stationarity, errors.relative_gap) <= options.tolerance &&
         errors.relative_violation <= near_feasible && errors.relative_violation >= unresolved;
}

}  // namespace

bool polish_feasibility(State& state) {
  StandardForm& form = state.form;
  Iterate& point = state.point;
  Errors& errors = state.errors;
  const Options& options = state.options;
  auto [trial, step] = state.search.spare_room();
  int taken = 0;
  for (; taken < step_limit && is_worth_polishing(errors, options) && state.system.correct(point.h, step); ++taken) {
    const double length = form.bounds().step_to_boundary(point.distance, step.distance, polishing_fraction);
    if (!move_primal(form, point, step, length, trial) ||
        form.violation(trial) > required_share * errors.user_violation)
      break;
    trial.y = point.y + length * step.y;
    move_bound_multipliers(form, point, step, state.barrier.mu(), trial);
    if (!exchange(form, point, trial)) break;
    const Errors reached = measure_errors(form, point);
    if (reached.relative() > std::max(errors.relative(), options.tolerance) ||
        (meets_tolerances(errors, options) && !meets_tolerances(reached, options))) {
      exchange(form, point, trial);
      break;
    }
    errors = reached;
  }
  return taken > 0;
}

void polish_with_new_factors(State& state) {
  const Errors& errors = state.errors;
  const bool is_worth_it = errors.user_violation > state.options.tolerance &&
                           errors.relative_violation > row_rounding && is_worth_polishing(errors, state.options) &&
                           !state.monitor.limit_reached();
  if (!is_worth_it || !state.system.linearize(state.point) || !polish_feasibility(state)) return;
  state.last_step = {.kind = StepKind::corrected,
                     .solver = state.system.kind(),
                     .barrier = state.barrier.mu(),
                     .length = 1,
                     .dual_length = 1};
  state.report();
}

bool is_violation_still_falling(const State& state) {
  const double violation = state.errors.user_violation;
  return violation > comfortable_share * state.options.violation_tolerance &&
         violation < steady_share * state.last_violation && state.errors.relative_violation > row_rounding;
}

}  // namespace eipa
