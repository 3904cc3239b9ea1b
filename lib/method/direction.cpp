#include "method/direction.hpp"

#include <algorithm>

#include "method/recovery.hpp"
#include "method/start.hpp"
#include "method/trial_point.hpp"

namespace eipa {
namespace {

constexpr int direction_limit = 5;
constexpr int kink_directions = 2;  // of those, for what the kinks ahead require

// Far from the solution a rough step is as good as an exact one.
constexpr double accuracy_share = 1e-2;  // of the error
constexpr double finest_accuracy = 1e-8;
constexpr double roughest_accuracy = 1e-4;
constexpr double predictor_accuracy = 1e-2;

constexpr double shortest_corrected_predictor = 0.1;  // the second-order term of a shorter one overshoots
constexpr double least_corrected_reach = 0.9;         // relative to the predictor's

constexpr double relaxation_share = 1e-3;  // of the next mu, and at most of `violation_tolerance`
constexpr double squeezed = 100;           // a distance from a bound, relative to the relaxation

// Where the equalities leave the bounds no interior, meeting them exactly would send the distances to 0 and the
// multipliers to infinity. A row with a variable that is squeezed so may keep a violation that shrinks with mu.
void relax_constraints(State& state) {
  const StandardForm& form = state.form;
  const double relaxation =
      std::min(relaxation_share * state.barrier.expected(state.errors), state.greatest_relaxation);
  const Vector& distances = state.point.distance;
  const auto has_room = [&](Block part) { return part(distances).minCoeff() > squeezed * relaxation; };
  if (all_blocks(form.team(), distances.size(), has_room) && max_norm(form.team(), state.relaxation) == 0)
    return;  // as is usual
  Scratch::Loan nearest = form.scratch().lend(Vector::Constant(form.variables(), inf));
  form.bounds().for_parts([&](Block part) {
    for (int b = part.begin; b < part.end; ++b) {
      double& distance = nearest[form.bounds().variable(b)];
      distance = std::min(distance, distances[b]);
    }
  });
  const Pattern& pattern = form.jacobian_pattern();
  for_blocks(form.team(), pattern.columns, [&](Block rows) {
    for (int j = rows.begin; j < rows.end; ++j) {
      bool needs_relaxation = state.relaxation[j] > 0;
      for (int k = pattern.start[j]; k < pattern.start[j + 1] && !needs_relaxation; ++k) {
        needs_relaxation = nearest[pattern.row[k]] <= squeezed * relaxation;
      }
      if (needs_relaxation)
        state.relaxation[j] =
            std::min(relaxation, relaxation_share * state.options.violation_tolerance * form.scaling().rows[j]);
    }
  });
}

bool solve_centered(State& state) {
  assign(state.form.team(), state.target, Vector::Constant(state.target.size(), state.barrier.mu()));
  return state.system.solve(state.rhs(), state.direction);
}

/// Mehrotra's: sees how far a step with mu = 0 could go, and corrects for that step's second-order term.
bool predict_and_correct(State& state) {
  const Iterate& point = state.point;
  Direction& direction = state.direction;
  const auto primal_reach = [&] { return state.form.bounds().step_to_boundary(point.distance, direction.distance, 1); };
  const auto dual_reach = [&] { return state.form.bounds().step_to_boundary(point.z, direction.z, 1); };

  const NewtonRhs predictor{
      .h = state.excess, .target = state.target, .tolerance = predictor_accuracy, .is_probe = true};
  if (!state.system.solve(predictor, direction)) return false;
  const double primal = state.predictor_reach = primal_reach();
  const double dual = dual_reach();
  const bool is_shifted = state.system.shift().value() > 0;
  Team& team = state.form.team();
  const double predicted = dot(team, point.distance + primal * direction.distance, point.z + dual * direction.z) /
                           state.form.bounds().size();
  state.barrier.follow_predictor(predicted, primal, is_shifted, state.errors);
  if (is_shifted || std::min(primal, dual) < shortest_corrected_predictor) return solve_centered(state);

  const double mu = state.barrier.mu();
  assign(team, state.target, (mu - direction.distance.array() * direction.z.array()).matrix());
  if (!state.system.solve(state.rhs(), direction)) return false;
  const bool descends = state.errors.infeasibility > state.options.tolerance ||
                        barrier_objective_slope(state.form, point, direction, mu) < 0;
  const bool goes_far = std::min(primal_reach(), dual_reach()) >= least_corrected_reach * std::min(primal, dual);
  return (descends && goes_far) || solve_centered(state);
}

/// While the watchdog watches, the barrier problem must stay the same.
bool solve_for_direction(State& state) {
  const bool holds = state.watchdog.is_watching();
  state.accuracy = std::clamp(accuracy_share * state.errors.overall(), finest_accuracy, roughest_accuracy);
  if (!holds && !state.form.bounds().empty()) relax_constraints(state);
  excess_violation(state.form.team(), state.point.h, state.relaxation, state.excess);
  set_zero(state.form.team(), state.target, state.form.bounds().size());
  return state.barrier.is_adapting() && !holds ? predict_and_correct(state) : solve_centered(state);
}

}  // namespace

Next find_direction(State& state) {
  for (int& discarded = state.discarded_directions; discarded < direction_limit && solve_for_direction(state);
       ++discarded) {
    if (state.watchdog.is_watching()) return Next::search;
    if (discarded == 0 && state.last_step.kind == StepKind::start && take_mehrotras_start(state))
      return state.jump(StepKind::unchecked, 0, 1);
    if (discarded == 0 && shift_if_step_is_huge(state)) continue;
    if (discarded < kink_directions && state.kinks.anticipate(state.point, state.direction)) {
      if (!state.system.linearize(state.point, state.kinks.curvature())) break;
      continue;
    }
    state.clear_filter_if_mu_changed();
    return Next::search;
  }
  return Next::change_solver;
}

}  // namespace eipa
