#include "method/certification.hpp"

#include <algorithm>

#include "method/trial_point.hpp"

namespace eipa {
namespace {

constexpr int most_returns = 2;
constexpr double relaxation_tightening = 1e-2;
constexpr double least_relaxation = 1e-30;
constexpr double barrier_share_of_decrease =
    0.01;  // of the decrease: it lets the point move along the bounds, but not back

/// Sets the trial to an x in the user's units, with each slack as near its row's value as the bounds allow.
bool move_to(StandardForm& form, const Point& point, const Vector& user_x, Point& trial) {
  const int n = form.first_slack();
  Direction step;
  step.x.setZero(form.variables());
  step.x.head(n) = user_x.head(n).cwiseQuotient(form.scaling().typical_x) - point.x.head(n);
  const auto move = [&] {
    form.bounds().clip(point.distance, greatest_fraction, step.x);
    form.bounds().multiply(step.x, step.distance);
    return move_primal(form, point, step, 1, trial);
  };
  if (!move()) return false;
  if (n == form.variables()) return true;
  for (int j = n; j < form.variables(); ++j) {
    step.x[j] =
        std::clamp(trial.h[form.selection().slack_rows[j - n]], cautious_fraction * (form.lower()[j] - point.x[j]),
                   cautious_fraction * (form.upper()[j] - point.x[j]));
  }
  return move();
}

/// The violation that the steps leave on purpose may be what the point has failed by.
bool tighten_relaxation(State& state) {
  const double widest = max_norm(state.relaxation);
  if (widest <= least_relaxation) return false;
  state.greatest_relaxation = relaxation_tightening * widest;
  state.relaxation = state.relaxation.cwiseMin(state.greatest_relaxation);
  state.search.clear_filter();
  return true;
}

}  // namespace

certificate::Conditioning conditioning_of(const StandardForm& form, ScaledNewton& newton) {
  return {newton, form.units(), 1 / form.objective_scale()};
}

certificate::Findings examine(State& state, const Point& point, const Tolerances& tolerances, bool is_thorough) {
  state.search.free_room();  // the certificate's vectors would else add to the peak of the memory
  state.form.scratch().free_spares();
  UserPoint candidate;
  state.form.to_user(point, candidate);
  return certificate::check_optimality(state.form.functions(), conditioning_of(state.form, state.workspace.newton),
                                       std::move(candidate), {tolerances, state.options.final_barrier, is_thorough},
                                       state.context.interruption);
}

Next succeed(State& state, Outcome outcome, const certificate::Findings& findings) {
  if (findings.has_zero_multipliers) {
    state.point.y.setZero();
    state.point.z.setZero();
  }
  outcome.curvature = findings.curvature;
  outcome.objective_error = findings.objective_error;
  return state.stop(std::move(outcome));
}

std::optional<Next> move_to_better_point(State& state, const certificate::Findings& findings) {
  if (!findings.better) return std::nullopt;
  StandardForm& form = state.form;
  Iterate& point = state.point;
  const double objective = point.f / form.objective_scale();
  state.returns = objective < state.below_last_refuted ? 0 : state.returns + 1;
  if (state.returns > most_returns) return std::nullopt;
  state.below_last_refuted = std::min(state.below_last_refuted, objective - findings.better->decrease / 2);

  Iterate trial;
  if (!move_to(form, point, findings.better->x, trial)) return std::nullopt;
  const double decrease = state.returns > 0 ? 0 : form.objective_scale() * findings.better->decrease;
  const double mu =
      std::max(state.barrier.mu(), barrier_share_of_decrease * decrease / std::max(1, form.bounds().size()));
  trial.y = point.y;
  // A bound that the point has left keeps its distance·z, and not its multiplier.
  trial.z = point.z.cwiseProduct(point.distance.cwiseQuotient(trial.distance).cwiseMin(1.0))
                .cwiseMax(mu * trial.distance.cwiseInverse());
  if (!differentiate(form, trial)) return std::nullopt;
  std::swap(point, trial);
  state.barrier.restart(mu);
  state.search.clear_filter();
  state.watchdog.dismiss();
  state.acceptable.clear();
  return state.jump(StepKind::jump, mu, 1);
}

bool measure_hessian(State& state) {
  if (!state.form.functions().hessian.stop_approximating()) return false;
  state.context.notes.write("the Hessian comes from differences from here on");
  Iterate& point = state.point;
  // A point that has no second differences keeps its approximation for one more step.
  HessianValues measured;
  if (state.form.evaluate_lagrangian_gradient(point) &&
      state.form.evaluate_exact_hessian(point.x, 1, point.y, measured))
    point.hessian = std::move(measured);
  state.errors = measure_errors(state.form, point);
  state.search.clear_filter();
  return true;
}

bool adapt_to_failed_check(State& state, const certificate::Findings& findings) {
  state.context.notes.write("not yet optimal: " + findings.shortfall());
  const bool has_new_hessian = measure_hessian(state);
  const bool has_lower_floor = state.barrier.lower_floor_for_gap(findings.allowed_gap, state.errors);
  const bool has_tighter_relaxation = tighten_relaxation(state);
  return has_new_hessian || has_lower_floor || has_tighter_relaxation;
}

}  // namespace eipa
