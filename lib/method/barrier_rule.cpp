#include "method/barrier_rule.hpp"

#include <algorithm>
#include <cmath>

#include "method/trial_point.hpp"

namespace eipa {
namespace {

constexpr double barrier_accuracy = 10;  // a barrier problem counts as solved at this many times mu
constexpr double margin_share = 1e-3;
constexpr double greatest_margin = 1e-8;
constexpr double least_centering_when_shifted = 0.2;  // a shifted predictor says little about the true problem
constexpr double shortest_corrected_probe = 0.1;      // the second-order term of a shorter one overshoots

double reach(const Point& point, const Direction& direction) {
  return std::min(step_to_boundary(point.distance, direction.distance, 1), step_to_boundary(point.z, direction.z, 1));
}

}  // namespace

BarrierRule::BarrierRule(const StandardForm& form, const Options& options, Barrier rule, double initial)
    : form_(form),
      options_(options),
      may_adapt_(rule == Barrier::adaptive && !form.bounds().empty()),
      adapting_(may_adapt_),
      mu_(initial),
      target_(form.bounds().size()) {}

void BarrierRule::restart(double mu) {
  mu_ = mu;
  ceiling_ = std::max(ceiling_, mu);
  progress_.clear();
}

double BarrierRule::floor(const Point& point) const {
  const double in_user_units = std::min(options_.complementarity_tolerance,
                                        10 * options_.tolerance * std::max(1.0, std::abs(point.user_objective)));
  // Each active bound leaves mu in the objective, so many of them call for a lower floor.
  const double crowd = std::clamp(static_cast<double>(target_.size()) / 100, 1.0, 100.0);
  return std::min(options_.tolerance / (adapting_ ? crowd : 1), in_user_units * form_.objective_scale()) /
         (barrier_accuracy + 1);
}

bool BarrierRule::become_careful(const Errors& errors) {
  if (!adapting_) return false;
  adapting_ = false;
  mu_ = std::min(0.8 * errors.mean_product, ceiling_);
  return true;
}

bool BarrierRule::has_progressed(const Point& point, const Errors& errors) {
  const double margin = 1e-5 * std::min(1.0, errors.overall());
  const double violation = point.h.lpNorm<1>();
  if (!progress_.accepts(violation + margin, point.f + margin)) return false;
  progress_.add(violation, point.f);
  return true;
}

void BarrierRule::update(const Iterate& point, const Errors& errors, bool stalled) {
  if (target_.size() == 0) return;
  if (ceiling_ == 0) ceiling_ = std::max(0.1 * errors.mean_product, mu_);
  if (adapting_ && (stalled || !has_progressed(point, errors))) become_careful(errors);
  if (adapting_) return;

  const double least = floor(point);
  mu_ = std::max(mu_, least);
  if (!stalled && errors.overall(mu_) > barrier_accuracy * mu_) return;
  if (may_adapt_ && !stalled && has_progressed(point, errors)) {
    adapting_ = true;
    return;
  }
  do {
    mu_ = std::max(least, std::min(0.2 * mu_, std::pow(mu_, 1.5)));
  } while (mu_ > least && errors.overall(mu_) <= barrier_accuracy * mu_);
}

bool BarrierRule::find_direction(PrimalDualSystem& system, const Iterate& point, const Errors& errors, bool hold,
                                 Direction& direction) {
  // Far from the solution a rough step is as good as an exact one.
  tolerance_ = std::clamp(1e-2 * errors.overall(), 1e-8, 1e-4);
  // Where the equalities leave the bounds no interior, meeting them exactly would send the distances to 0 and the
  // multipliers to infinity. So each may keep a violation that shrinks with the barrier.
  if (!hold && target_.size() > 0)
    margin_ = std::min(margin_share * (adapting_ ? 0.1 * errors.mean_product : mu_), greatest_margin);
  excess_violation(point.h, margin_, excess_);
  if (adapting_ && !hold) return predict_and_correct(system, point, errors, direction);
  target_.setConstant(mu_);
  return system.solve(aim(), direction);
}

bool BarrierRule::predict_and_correct(PrimalDualSystem& system, const Iterate& point, const Errors& errors,
                                      Direction& direction) {
  target_.setZero();
  if (!system.solve({.h = excess_, .target = target_, .tolerance = 1e-2, .is_probe = true}, direction)) return false;
  const double primal = step_to_boundary(point.distance, direction.distance, 1);
  const double dual = step_to_boundary(point.z, direction.z, 1);
  const double predicted =
      (point.distance + primal * direction.distance).cwiseProduct(point.z + dual * direction.z).mean();
  double centering = std::min(std::pow(predicted / errors.mean_product, 3), 1.0);
  if (system.shift() > 0) centering = std::max(centering, least_centering_when_shifted);
  // A barrier that vanishes long before the other errors pins the iterates to the wrong bounds.
  const double other_errors = std::max(errors.stationarity / errors.dual_scale, errors.infeasibility);
  const double safe = std::min(1e-3 * other_errors, 0.2 * errors.mean_product);
  mu_ = std::max({std::min(centering * errors.mean_product, ceiling_), safe, floor(point)});

  if (system.shift() == 0 && std::min(primal, dual) >= shortest_corrected_probe) {
    target_ = mu_ - direction.distance.cwiseProduct(direction.z).array();
    if (!system.solve(aim(), direction)) return false;
    const double slope =
        point.gradient.dot(direction.x) + mu_ * barrier_slope(form_.bounds(), point.distance, direction.distance);
    const bool descends = slope < 0 || errors.infeasibility > options_.tolerance;
    if (descends && reach(point, direction) >= 0.9 * std::min(primal, dual)) return true;
  }
  target_.setConstant(mu_);
  return system.solve(aim(), direction);
}

}  // namespace eipa
