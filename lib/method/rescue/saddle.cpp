#include "method/rescue/saddle.hpp"

#include <algorithm>
#include <cmath>

#include "method/trial_point.hpp"

namespace eipa {
namespace {

constexpr int halvings = 20;
constexpr int hopeful_halvings = 4;  // tried whatever they promise: off a plateau the model promises next to nothing
constexpr int corrections = 3;
constexpr double least_gain_share = 1e-7;  // of the objective's size
constexpr double kept_promise = 0.1;       // the share of what the curvature promises that a step must gain
constexpr double tolerated_doubt = 0.1;    // the share of that gain which the violation may explain
constexpr double barrier_share = 0.01;     // of the gain: it lets the point move along the bounds, but not back

/// Moves the point, and returns the gain in f.
std::optional<double> follow_curvature(State& state, const Eigenpair& lowest) {
  StandardForm& form = state.form;
  Iterate& point = state.point;
  const double least_gain = least_gain_share * state.errors.objective_size;
  const Vector target = point.distance.cwiseProduct(point.z);
  const auto lagrangian = [&](const Point& at) { return at.f + point.y.dot(at.h); };
  Direction direction;
  Direction correction;
  Iterate trial;

  double length = 1 / max_norm(lowest.vector.cwiseQuotient(point.x.cwiseAbs().cwiseMax(1.0)));
  for (int halving = 0; halving < halvings; ++halving, length /= 2) {
    const double promised = -0.5 * lowest.value * length * length;
    if (promised < least_gain && halving >= hopeful_halvings) break;
    for (const double sign : {1.0, -1.0}) {
      direction.x = sign * length * lowest.vector;
      for (int round = 0; round <= corrections; ++round) {
        form.bounds().multiply(direction.x, direction.distance);
        if (step_to_boundary(point.distance, direction.distance, usual_fraction) < 1) break;
        if (!move_primal(form, point, direction, 1, trial)) break;

        // The gain must be larger than what the violation could explain.
        const double gain = lagrangian(point) - lagrangian(trial);
        const double doubt = (1 + max_norm(point.y)) * (trial.h.lpNorm<1>() - point.h.lpNorm<1>());
        if (gain >= std::max(kept_promise * promised, least_gain) && doubt <= tolerated_doubt * gain) {
          trial.y = point.y;
          trial.z = point.z;
          if (!differentiate(form, trial)) break;
          std::swap(point, trial);
          return gain;
        }
        if (doubt <= tolerated_doubt * kept_promise * promised ||
            !state.system.solve({trial.h, target, state.barrier.mu(), correction_accuracy}, correction))
          break;
        direction.x += correction.x;
      }
    }
  }
  return std::nullopt;
}

}  // namespace

bool leave_saddle(State& state, const Eigenpair& lowest) {
  const double saddle = state.point.f;
  const std::optional<double> gain = saddle < state.below_last_saddle ? follow_curvature(state, lowest) : std::nullopt;
  if (!gain) return false;
  state.below_last_saddle = saddle - *gain / 2;
  state.barrier.restart(std::max(state.barrier.mu(), barrier_share * *gain / std::max(1, state.form.bounds().size())));
  state.point.z = state.point.z.cwiseMax(state.barrier.mu() * state.point.distance.cwiseInverse());
  state.search.clear_filter();
  state.watchdog.dismiss();
  return true;
}

}  // namespace eipa
