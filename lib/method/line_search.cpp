#include "method/line_search.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "method/trial_point.hpp"

namespace eipa {
namespace {

// Those of Wächter and Biegler's paper and program.
constexpr double violation_range = 1e4;  // from the start's violation up to the greatest, and down to a small one
constexpr double gamma_theta = 1e-5;
constexpr double gamma_phi = 1e-8;
constexpr double armijo_fraction = 1e-8;
constexpr double slope_exponent = 2.3;
constexpr double violation_exponent = 1.1;
constexpr double greatest_rise = 1e5;  // relative to the objective, or to the next constant
constexpr double least_objective = 10;
constexpr double shortest_share = 0.05;  // of the length below which no step can be accepted
constexpr int correction_limit = 4;
constexpr double kappa_soc = 0.99;

constexpr double rounding = 10 * std::numeric_limits<double>::epsilon();

constexpr double shortest_length = 1e-25;      // ends the search at a feasible point
constexpr double tiny_distance_change = 1e-3;  // x may not resolve a step that matters near a bound
constexpr int doubling_limit = 6;
/// Newton's step lowers a quadratic by 0.5 of its slope, x⁴ by 0.60 and exp(x) by 0.63. On those a longer one pays.
constexpr double flattening_decrease = 0.57;
constexpr double negligible_rest = 1e-6;  // of a small violation: only steps that leave no more are doubled

// A step that the bounds cut to under a half is projected ("clipped") instead, if that does 1.5 times as well.
constexpr double clipped_below = 0.5;
constexpr double blocked_below = 0.01;  // at an infeasible point, which the restoration serves better
constexpr double clipping_advantage = 1.5;
constexpr int clipping_trials = 3;
constexpr double shortest_clipped = 1e-6;
constexpr double most_clipped = 0.05;  // of the bounds

bool is_tiny(const Point& point, const Direction& direction) {
  return (direction.x.array().abs() <= rounding * (1 + point.x.array().abs())).all() &&
         (direction.distance.array().abs() <= tiny_distance_change * point.distance.array()).all();
}

}  // namespace

void LineSearch::start(const Point& point) {
  const double size = std::max(1.0, point.h.lpNorm<1>());
  greatest_violation_ = violation_range * size;
  small_violation_ = (1 / violation_range) * size;
}

LineSearch::Origin LineSearch::begin(const Iterate& point, const Direction& direction, double mu,
                                     const Errors& errors) {
  undefined_trials_ = 0;
  const double violation = theta(point);
  // Without an objective, the barrier must neither hold back a step that lowers the violation nor excuse another.
  seeks_feasibility_ = errors.needs_no_multipliers && violation > 0;
  return {.violation = violation,
          .objective = phi(point, mu),
          .slope = seeks_feasibility_ ? 0 : barrier_objective_slope(form_, point, direction, mu),
          .mu = mu,
          .longest = form_.bounds().step_to_boundary(point.distance, direction.distance, boundary_fraction(mu)),
          .is_tiny = errors.infeasibility <= slight_violation && is_tiny(point, direction)};
}

std::optional<StepRecord> LineSearch::find_step(Iterate& point, const Direction& direction, const NewtonRhs& rhs,
                                                const Origin& origin) {
  if (std::optional<StepRecord> step = clip(point, direction, origin)) return step;
  return backtrack(point, direction, rhs, origin, true);
}

std::optional<StepRecord> LineSearch::backtrack(Iterate& point, const Direction& direction, const NewtonRhs& rhs,
                                                const Origin& origin, bool may_correct) {
  bool is_first = true;
  for (double length = origin.longest; (is_first || length >= shortest_step(origin)) && !interruption_.is_due();
       length /= 2, is_first = false) {
    if (!move(point, direction, length)) {
      ++undefined_trials_;
      continue;
    }
    if (!is_first && trial_.x == point.x) break;
    const Verdict verdict = judge(origin, length);
    if (is_accepted(verdict)) {
      const double taken = length == 1 && verdict == Verdict::armijo ? extend(point, direction, origin) : length;
      const std::optional<StepRecord> step = take(point, direction, taken, origin, verdict);
      if (!step) {
        ++undefined_trials_;  // of a derivative
        continue;
      }
      shortened_steps_ = is_first ? 0 : shortened_steps_ + 1;
      return step;
    }
    if (is_first && may_correct && theta(trial_) >= origin.violation) {
      if (std::optional<StepRecord> step = correct(point, rhs, origin)) return step;
    }
  }
  return std::nullopt;
}

LineSearch::Verdict LineSearch::judge(const Origin& origin, double length) const {
  const double violation = theta(trial_);
  const double objective = phi(trial_, origin.mu);
  const double rise = objective - origin.objective - rounding * std::abs(origin.objective);
  if (!(violation <= greatest_violation_) || !std::isfinite(objective)) return Verdict::rejected;
  if (rise > greatest_rise * std::max(least_objective, std::abs(origin.objective))) return Verdict::rejected;

  const bool promises_descent = origin.slope < 0 && length * std::pow(-origin.slope, slope_exponent) >
                                                        std::pow(origin.violation, violation_exponent);
  const bool armijo = promises_descent && rise <= armijo_fraction * length * origin.slope;
  const bool improves = violation < (1 - gamma_theta) * origin.violation || rise <= -gamma_phi * origin.violation;
  if (promises_descent && origin.violation <= small_violation_ ? !armijo : !improves) return Verdict::rejected;
  if (!filter_.accepts(violation, objective)) return Verdict::rejected;
  return armijo ? Verdict::armijo : Verdict::improved;
}

double LineSearch::shortest_step(const Origin& origin) const {
  double length = gamma_theta;
  if (origin.slope < 0) length = std::min(length, gamma_phi * origin.violation / -origin.slope);
  if (origin.slope < 0 && origin.violation <= small_violation_) {
    length = std::min(length, std::pow(origin.violation, violation_exponent) / std::pow(-origin.slope, slope_exponent));
  }
  return std::max(shortest_share * length, shortest_length);
}

// The constraints' curvature can spoil a good step. The same matrix, applied also to the violation that the step
// left, bends it back.
std::optional<StepRecord> LineSearch::correct(Iterate& point, const NewtonRhs& rhs, const Origin& origin) {
  double violation = theta(trial_);
  if (violation == 0) return std::nullopt;
  Scratch::Loan corrected_h = form_.scratch().lend(origin.longest * rhs.h);
  Scratch::Loan excess = form_.scratch().lend(rhs.h.size());
  for (int attempt = 0; attempt < correction_limit; ++attempt) {
    excess_violation(form_.team(), trial_.h, relaxation_, excess);
    corrected_h += excess;
    if (!system_.solve({corrected_h, rhs.target, rhs.mu, rhs.tolerance}, correction_)) break;
    const double reach =
        form_.bounds().step_to_boundary(point.distance, correction_.distance, boundary_fraction(rhs.mu));
    if (!move(point, correction_, reach)) break;
    if (const Verdict verdict = judge(origin, origin.longest); is_accepted(verdict))
      return take_corrected(point, correction_, reach, origin, verdict);
    if (theta(trial_) > kappa_soc * violation) break;
    violation = theta(trial_);
    corrected_h *= reach;
  }
  return std::nullopt;
}

// On a fine mesh, step after step would end at the next of thousands of bounds. Instead the few variables that are in
// the way stop short of theirs, and the others go on.
std::optional<StepRecord> LineSearch::clip(Iterate& point, const Direction& direction, const Origin& origin) {
  if (!accelerates_ || origin.longest >= clipped_below) return std::nullopt;
  if (origin.longest < blocked_below && origin.violation > small_violation_) return std::nullopt;
  const BoundSet& bounds = form_.bounds();
  const double least = clipping_advantage * origin.longest;
  int trials = 0;
  for (double length = 1; length > std::max(least, shortest_clipped) && trials < clipping_trials; length /= 2) {
    correction_.x = length * direction.x;
    if (bounds.clip(point.distance, cautious_fraction, correction_.x) > most_clipped * bounds.size()) continue;
    ++trials;
    bounds.multiply(correction_.x, correction_.distance);
    const Verdict verdict = move(point, correction_, 1) ? judge(origin, length) : Verdict::no_value;
    if (!is_accepted(verdict)) continue;
    const double violation = theta(trial_);
    const bool descends = origin.slope < 0 && phi(trial_, origin.mu) < origin.objective + least * origin.slope &&
                          violation < std::max(origin.violation, small_violation_);
    if (!descends && violation >= (1 - least) * origin.violation) continue;
    if (std::optional<StepRecord> step = take_corrected(point, direction, length, origin, verdict)) return step;
  }
  return std::nullopt;
}

// A shifted step is a cautious one, and so is any step on a function that flattens out. While the objective keeps
// falling along it at no cost in violation, double it.
double LineSearch::extend(const Point& point, const Direction& direction, const Origin& origin) {
  const bool is_shifted = system_.shift().value() > 0;
  const double negligible = negligible_rest * small_violation_;
  if (!accelerates_ || theta(trial_) > negligible) return 1;
  if (!is_shifted && origin.objective - phi(trial_, origin.mu) <= -flattening_decrease * origin.slope) return 1;

  const double violation = is_shifted ? negligible : theta(trial_);
  double length = 1;
  for (int doubling = 0; doubling < doubling_limit; ++doubling, length *= 2) {
    if (form_.bounds().step_to_boundary(point.distance, direction.distance, cautious_fraction / (2 * length)) < 1)
      break;
    std::swap<Point>(trial_, undoubled_);
    if (!move(point, direction, 2 * length) || theta(trial_) > violation ||
        !(phi(trial_, origin.mu) < phi(undoubled_, origin.mu))) {
      std::swap<Point>(trial_, undoubled_);
      break;
    }
  }
  return length;
}

bool LineSearch::move(const Point& point, const Direction& direction, double length) {
  if (!move_primal(form_, point, direction, length, trial_)) return false;
  if (accelerates_) form_.relax_slacks(trial_);
  return true;
}

std::optional<StepRecord> LineSearch::take(Iterate& point, const Direction& direction, double length,
                                           const Origin& origin, Verdict verdict) {
  assign(form_.team(), trial_.y, point.y + std::min(length, 1.0) * direction.y);
  const double dual_length = move_bound_multipliers(form_, point, direction, origin.mu, trial_);
  if (!form_.has_constant_jacobian()) form_.raise_inequality_multipliers(trial_);
  const bool are_multipliers_growing =
      system_.shift().has_risen() && origin.violation > small_violation_ && max_norm(trial_.y) >= max_norm(point.y);
  if (!exchange(form_, point, trial_, accelerates_ && are_multipliers_growing)) return std::nullopt;
  if (verdict == Verdict::improved) remember(origin);
  tiny_steps_ = origin.is_tiny ? tiny_steps_ + 1 : 0;
  return StepRecord{.kind = is_accepted(verdict) ? StepKind::newton : StepKind::unchecked,
                    .solver = system_.kind(),
                    .barrier = origin.mu,
                    .shift = system_.shift().value(),
                    .length = length,
                    .dual_length = dual_length};
}

std::optional<StepRecord> LineSearch::take_corrected(Iterate& point, const Direction& direction, double length,
                                                     const Origin& origin, Verdict verdict) {
  std::optional<StepRecord> step = take(point, direction, length, origin, verdict);
  if (!step) return std::nullopt;
  shortened_steps_ = 0;
  step->kind = StepKind::corrected;
  return step;
}

std::optional<StepRecord> LineSearch::take_unchecked(Iterate& point, const Direction& direction, const Origin& origin) {
  if (!move(point, direction, origin.longest)) return std::nullopt;
  return take(point, direction, origin.longest, origin, Verdict::rejected);
}

LineSearch::Verdict LineSearch::try_whole(const Point& point, const Direction& direction, double length,
                                          const Origin& origin) {
  shortened_steps_ = 0;
  return move(point, direction, length) ? judge(origin, origin.longest) : Verdict::no_value;
}

double LineSearch::theta(const Point& point) const { return excess_norm(form_.team(), point.h, relaxation_); }

double LineSearch::phi(const Point& point, double mu) const {
  return seeks_feasibility_ ? point.f : point.f + mu * form_.bounds().barrier_term(point.distance);
}

void LineSearch::remember(const Origin& origin) {
  filter_.add((1 - gamma_theta) * origin.violation, origin.objective - gamma_phi * origin.violation);
}

void LineSearch::bar(const Point& point, double mu) {
  remember({.violation = theta(point), .objective = phi(point, mu)});
}

}  // namespace eipa
