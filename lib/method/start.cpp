#include "method/start.hpp"

#include <algorithm>

#include "method/trial_point.hpp"

namespace eipa {
namespace {

constexpr double barrier_per_term = 5;
constexpr double least_barrier_factor = 1e-8;
constexpr double far_distance = 10;                // a bound that is farther off starts with a smaller multiplier
constexpr double greatest_first_multiplier = 1e3;  // Wächter and Biegler's
constexpr double probe_step = 0.05;                // up to twice that, so that no two variables move alike

// For Mehrotra's start.
constexpr double badly_cut = 0.1;  // the share of the first step that the bounds allow
constexpr double badly_cut_when_warm = 0.5;
constexpr double warm_overshoot = 0.3;  // the share of it that counts, since most of a warm start is right
constexpr double step_accuracy = 1e-4;
constexpr double deepest_push = 0.25;          // of a variable's range
constexpr double distant = 10;                 // relative to the overshoot: a bound farther off counts as only so far
constexpr double least_complementarity = 0.1;  // of each distance·z, relative to their mean
constexpr double model_error = 1e-6;           // of the gradient, which only a quadratic objective stays within

/// The share of their usual value that the first barrier and bound multipliers get. A barrier for each of very many
/// bounds would outweigh an objective of few terms, as on a fine mesh.
double first_barrier_factor(const State& state) {
  const double terms = state.units.sum_of_objective_terms();
  if (terms == 0) return 1;
  return std::clamp(barrier_per_term * terms / std::max(1, state.form.bounds().size()), least_barrier_factor, 1.0);
}

bool is_gradient_as_modelled(const StandardForm& form, const Iterate& point, const Iterate& trial) {
  Vector modelled;
  symmetric_product(form.hessian_pattern(), point.hessian.values, trial.x - point.x, modelled);
  modelled += point.gradient;
  return max_norm(trial.gradient - modelled) <= model_error * (1 + max_norm(modelled));
}

}  // namespace

Next start(State& state) {
  const bool is_warm = state.is_warm;
  Iterate& point = state.point;
  const std::optional<bool> is_declared = state.form.declares_linear_rows();
  state.started_linear = is_declared ? *is_declared : constraints_look_linear(state.form, point);
  if (state.strategy.accelerates) state.system.weigh_shift_by_concavity();
  const double factor = first_barrier_factor(state);
  state.barrier.restart(factor * state.strategy.initial_barrier);
  if (is_warm) {
    point.z =
        point.z.cwiseMax(state.strategy.least_complementarity * state.barrier.mu() * point.distance.cwiseInverse());
  } else {
    point.z = factor * (far_distance * point.distance.cwiseInverse()).cwiseMin(1.0);
  }
  // With linear constraints the first step does not depend on y, and fitting it would waste a factorisation.
  const double limit = state.form.has_surplus_rows() || state.has_linear_constraints() ? 0 : greatest_first_multiplier;
  if (is_warm) state.form.reset_extra_multipliers(point);
  if (!(is_warm ? state.form.evaluate_hessian(point) : fit_multipliers(state, limit)))
    return state.stop(no_value(state.form, " at the start"));

  state.search.start(point);
  state.last_step = {.solver = state.system.kind(), .barrier = state.barrier.mu()};
  state.errors = measure_errors(state.form, point);
  state.divergence.start(state.form, state.errors);
  state.report();
  return Next::terminate;
}

bool take_mehrotras_start(State& state) {
  StandardForm& form = state.form;
  Iterate& point = state.point;
  const bool is_suited = state.strategy.accelerates && (state.is_warm || state.has_linear_constraints()) &&
                         !point.hessian.product && !state.is_feasible() && !form.has_surplus_rows();
  const bool is_cut = state.predictor_reach <= (state.is_warm ? badly_cut_when_warm : badly_cut);
  if (!is_suited || !is_cut || state.system.shift().value() > 0) return false;
  const Vector no_target = Vector::Zero(form.bounds().size());
  Direction step;
  if (!state.system.solve({.h = point.h, .target = no_target, .tolerance = step_accuracy}, step) ||
      state.system.shift().value() > 0 || max_norm(step.x) > huge_linear_step) {
    return false;
  }
  const double overshoot = -(state.is_warm ? warm_overshoot : 1) * (point.distance + step.distance).minCoeff();
  const Vector push = (deepest_push * (form.upper() - form.lower())).cwiseMin(overshoot);
  Iterate trial;
  trial.x = (point.x + step.x).cwiseMax(form.lower() + push).cwiseMin(form.upper() - push);
  form.bounds().distances(trial.x, trial.distance);
  trial.y = point.y + step.y;
  trial.z = (point.z + step.z).cwiseAbs();
  const double mean_complementarity = trial.z.cwiseProduct(trial.distance.cwiseMin(distant * overshoot)).mean();
  trial.z = trial.z.cwiseMax(least_complementarity * mean_complementarity * trial.distance.cwiseInverse());
  if (!(trial.distance.minCoeff() > 0 && mean_complementarity > 0) || !form.evaluate_functions(trial) ||
      !differentiate(form, trial))
    return false;

  // Beyond the reach of the quadratic model a cold step is a guess, and a steep objective punishes it.
  if (!state.is_warm && !is_gradient_as_modelled(form, point, trial)) return false;
  std::swap(point, trial);
  state.barrier.start_anew();
  state.search.start(point);
  return true;
}

Next start_from_restored_point(State& state) {
  state.point.z = (state.barrier.mu() * state.point.distance.cwiseInverse()).cwiseMin(greatest_first_multiplier);
  // Near a solution large multipliers are no guess.
  if (!fit_multipliers(state, state.is_nearly_feasible() ? inf : greatest_first_multiplier))
    return state.stop(no_value(state.form));
  return state.jump(StepKind::restoration, 0, 0);
}

bool fit_multipliers(State& state, double limit) {
  Iterate& point = state.point;
  if (limit == 0 || !state.system.estimate_multipliers(point, point.y) ||
      max_norm(point.y) > limit * std::max(1.0, point.gradient.lpNorm<1>()))
    point.y.setZero();
  if (limit > 0) state.form.raise_inequality_multipliers(point);
  state.form.update_lagrangian_gradient(point);
  state.form.reset_extra_multipliers(point);
  return state.form.evaluate_hessian(point);
}

bool constraints_look_linear(StandardForm& form, Iterate& point) {
  if (form.constraints() == 0) return true;
  const Vector weights = Vector::LinSpaced(form.constraints(), 1, 2);
  if (!form.evaluate_exact_hessian(point.x, 0, weights, point.hessian) || max_norm(point.hessian.values) > 0 ||
      max_norm(point.hessian.row_norms) > 0) {
    return false;
  }
  Direction aside;
  aside.x = Vector::LinSpaced(form.variables(), probe_step, 2 * probe_step)
                .cwiseProduct((form.upper() - point.x).cwiseMin(1.0));
  form.bounds().multiply(aside.x, aside.distance);
  return probe_gradient(form, point, aside, 1).has_value();
}

}  // namespace eipa
