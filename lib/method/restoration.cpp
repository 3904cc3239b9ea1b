#include "method/restoration.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "method/barrier.hpp"
#include "method/progress.hpp"
#include "method/trial_point.hpp"
#include "method/verdict.hpp"
#include "problem/curvature.hpp"

namespace eipa {
namespace {

// The barrier.
constexpr double barrier_share = 1e-3;  // mu stays below this share of the violation
constexpr double gap_share = 0.1;       // and its sum over the bounds below this, or the violation could not outrun it
constexpr double floor_share = 0.1;     // of `tolerance`
constexpr double least_mu = 1e-24;

// Levenberg and Marquardt's damping.
constexpr double light_damping = 1e-5;  // relative to the root of the violation, which a cautious attempt starts with
constexpr double damping_factor = 10;
constexpr double least_damping = 1e-30;
constexpr double greatest_damping = 1e20;
constexpr double damping_after_failure = 1e-6;  // at least
constexpr double poor_length = 0.25;
constexpr double slow_rate = 0.8;  // a Gauss-Newton step that leaves more of the violation misses its curvature
constexpr int longest_newton_pause = 16;
constexpr double worthwhile_change = 1e-3;  // of a step in that pause, relative to the violation

// The search.
constexpr double restoration_accuracy = 1e-9;
constexpr double restoration_armijo = 1e-4;
constexpr double merit_rounding = 2e-15;
constexpr double shortest_backtrack = 1e-9;
constexpr std::size_t remembered_norms = 10;
constexpr double greatest_correction = 2;  // relative to the step

// The end. Decreases are relative to the violation.
constexpr int most_idle_steps = 12;  // idle steps
constexpr int failure_price = 4;     // in idle steps
constexpr double least_decrease = 1e-10;
constexpr double negligible_decrease = 1e-6;
constexpr double stationary_error = 1e-4;
constexpr double negative_curvature = -1e-6;
constexpr double shortest_saddle_step = 1e-4;
constexpr int plateau_steps = 16;    // each ten times the last
constexpr double flat_slope = 1e-3;  // of a row, relative to its violation
constexpr double greatest_weight = 1e50;

/// Gives each flat row a slope of 1, and leaves the others as they are.
Vector flat_row_weights(const StandardForm& form, const Iterate& point) {
  Vector typical_x = point.x.cwiseAbs().cwiseMax(1.0);
  typical_x.tail(form.variables() - form.first_slack()).setZero();
  Vector slopes = Vector::Zero(form.constraints());
  add_transposed_product(form.jacobian_pattern(), point.jacobian.cwiseAbs(), typical_x, slopes);
  const auto is_flat = slopes.array() > 0 && slopes.array() < flat_slope * point.h.array().abs();
  return is_flat.select(slopes.cwiseInverse().cwiseMin(greatest_weight), 1);
}

/// Chooses between Gauss-Newton steps and Newton's.
class StepOrder {
 public:
  [[nodiscard]] bool is_second() const { return is_second_; }
  void swap() { is_second_ = !is_second_; }

  /// Shifted steps of Newton's are very short on a fine mesh, so each is followed by a longer run of the other kind.
  void follow(bool was_slow, bool was_shifted, double change) {
    if (is_second_ && was_shifted) pause_ = pause_length_ = std::min(2 * pause_length_, longest_newton_pause);
    const bool pauses = pause_ > 1 && (is_second_ || change > worthwhile_change);
    if (pauses && !is_second_) --pause_;
    is_second_ = was_slow && !pauses;
  }

 private:
  bool is_second_ = false;
  int pause_ = 0;  // the Gauss-Newton steps that are left of it, with the one under way
  int pause_length_ = 1;
};

}  // namespace

Restoration::Restoration(StandardForm& form, ElasticSystem& elastic, const Options& options, const Strategy& strategy,
                         Monitor& monitor, const Interruption& interruption)
    : form_(form),
      options_(options),
      strategy_(strategy),
      monitor_(monitor),
      interruption_(interruption),
      elastic_(elastic),
      system_(elastic.newton, form.bounds(), form.variables(), interruption) {}

Restoration::End Restoration::run(Iterate& point, double mu, bool stays_near,
                                  const std::function<bool(const Iterate&)>& is_restored, Vector& weights) {
  stays_near_ = stays_near;
  const auto is_decided = [](End end) { return end != End::stationary && end != End::stuck; };
  weights_.setOnes(form_.constraints());
  weights = weights_;
  const End end = minimize(point, mu, is_restored);
  if (is_decided(end)) return end;

  // A row that is far from its bound and nearly flat looks like a minimum when other rows hold its variables.
  Iterate first_end = point;
  weights_ = flat_row_weights(form_, point);
  if (weights_.maxCoeff() > 1) {
    if (const End flat_end = minimize(point, 0, is_restored); is_decided(flat_end)) return flat_end;
    point = first_end;
  }

  // The scales date from the start and may mislead. The least violation that the user asks for is in their units.
  const Vector& rows = form_.scaling().rows;
  if ((rows.array() == rows[0]).all()) return end;
  weights_ = rows.cwiseInverse();
  weights_ *= max_norm(point.h) / max_norm(weights_.cwiseProduct(point.h));
  const End unscaled_end = minimize(point, 0, is_restored);
  if (unscaled_end == End::stationary) weights = weights_;
  if (unscaled_end != End::stuck || end == End::stuck) return unscaled_end;
  if (is_nearly_feasible(measure_violation(form_, point), options_)) return End::stuck;
  point = std::move(first_end);  // only that is known to be a minimum
  return End::stationary;
}

Restoration::End Restoration::minimize(Iterate& point, double mu,
                                       const std::function<bool(const Iterate&)>& is_restored) {
  const double worst = max_norm(weights_.cwiseProduct(point.h));
  if (worst == 0) return End::stuck;
  mu_ = std::max(barrier_share * std::min(std::max(mu, worst), (1 / barrier_share) * worst), least_mu);
  damping_ = (strategy_.accelerates && !stays_near_ ? light_damping : 1.0) * std::sqrt(worst);
  model_.z = mu_ * point.distance.cwiseInverse();
  model_.h.setZero(form_.constraints());
  recent_norms_.clear();
  StepOrder order;
  int idle_steps = 0;
  ProgressTest progress(monitor_.iterations());
  const double share = std::min(barrier_share, gap_share / std::max(form_.bounds().size(), 1));

  for (linearize_violation(point);;) {
    if (monitor_.limit_reached()) return End::limit;
    progress.observe({.violation = norm_}, monitor_.iterations());
    if (progress.has_stalled(monitor_.iterations()) && !strategy_.is_last) return End::slow;
    const double least = std::max(least_mu, floor_share * options_.tolerance * std::min(1.0, norm_));
    mu_ = std::max(least, std::min(mu_, share * norm_));
    while (mu_ > least && error(mu_) <= barrier_accuracy * mu_) {
      mu_ = std::max(least, lowered_barrier(mu_));
      if (!form_.bounds().empty()) idle_steps = 0;
    }
    if (idle_steps >= most_idle_steps || (error(0) <= options_.tolerance && is_stationary(point))) {
      const Curvature curvature = leave_saddle(point);
      if (interruption_.is_due()) return End::limit;
      if (curvature == Curvature::unknown) return End::stuck;
      if (curvature == Curvature::harmless && !leave_plateau(point)) {
        return error(0) <= stationary_error && is_stationary(point) ? End::stationary : End::stuck;
      }
      idle_steps = 0;
    } else {
      target_.setConstant(model_.z.size(), mu_);
      const double before = merit(point);
      const double norm_before = norm_;
      const bool has_direction = set_hessian(point, order.is_second()) && system_.linearize(model_) &&
                                 system_.solve({model_.h, target_, mu_, restoration_accuracy}, direction_);
      const double length = has_direction ? search(point) : 0;
      if (length == 1) damping_ = std::max(damping_ / damping_factor, least_damping);
      if (length < poor_length) damping_ = std::min(damping_ * damping_factor, greatest_damping);
      if (length == 0) {
        idle_steps += failure_price;
        damping_ = std::max(damping_factor * damping_factor * damping_, damping_after_failure);
        order.swap();
        continue;
      }
      const double change = std::abs(before - merit(point)) / norm_;
      idle_steps = change > least_decrease ? 0 : idle_steps + 1;
      record(point, length);
      order.follow(norm_ > slow_rate * norm_before, strategy_.accelerates && system_.shift().value() > 0, change);
    }
    if (is_restored(point)) return End::restored;
    if (norm_ == 0) return End::stuck;
  }
}

// With y = h / |h|, the gradient of |h| is ∇h y. The model is |h + ∇h'dx|² / 2|h|, which lies above the norm itself.
void Restoration::linearize_violation(const Iterate& point) {
  const Pattern& pattern = form_.jacobian_pattern();
  row_multipliers_ = weights_.cwiseProduct(point.h);
  norm_ = row_multipliers_.stableNorm();
  if (norm_ > 0) row_multipliers_ = weights_.cwiseProduct(row_multipliers_) / norm_;
  model_.distance = point.distance;
  model_.lagrangian_gradient.setZero(form_.variables() + form_.constraints());
  add_product(pattern, point.jacobian, row_multipliers_, model_.lagrangian_gradient);
  model_.jacobian.resize(elastic_.jacobian_pattern.entries());
  for (int j = 0; j < pattern.columns; ++j) {
    model_.jacobian.segment(pattern.start[j] + j, pattern.count(j)) =
        weights_[j] * point.jacobian.segment(pattern.start[j], pattern.count(j));
    model_.jacobian[pattern.start[j + 1] + j] = -1;
  }
}

bool Restoration::set_hessian(const Iterate& point, bool second_order) {
  const Pattern& pattern = form_.hessian_pattern();
  Vector& values = model_.hessian.values;
  values.setZero(elastic_.hessian_pattern.entries());
  const bool has_curvature = second_order && form_.evaluate_exact_hessian(point.x, 0, row_multipliers_, curvature_);
  if (has_curvature) values.head(pattern.entries()) = curvature_.values;
  model_.hessian.product = has_curvature ? curvature_.product : nullptr;
  model_.hessian.row_norms = has_curvature ? curvature_.row_norms : Vector();
  for (int i = 0; i < form_.first_slack(); ++i) {
    values[pattern.start[i]] += damping_ / std::max(1.0, point.x[i] * point.x[i]);
  }
  values.tail(form_.constraints()).setConstant(1 / norm_);
  return std::isfinite(1 / norm_);
}

double Restoration::merit(const Point& point) const {
  return weights_.cwiseProduct(point.h).stableNorm() + mu_ * form_.bounds().barrier_term(point.distance);
}

double Restoration::error(double mu) const {
  Vector residual = model_.lagrangian_gradient;
  form_.bounds().subtract_transposed(model_.z, residual);
  const Vector products = model_.z.cwiseProduct(model_.distance).array() - mu;
  return std::max(max_norm(residual), max_norm(products) / std::min(1.0, mu > 0 ? 1 : norm_));
}

/// Backtracks along the direction and moves the point. Returns the share of the longest step that it took, or 0.
double Restoration::search(Iterate& point) {
  const double longest = form_.bounds().step_to_boundary(point.distance, direction_.distance, boundary_fraction(mu_));
  const double slope = longest * (model_.lagrangian_gradient.dot(direction_.x) +
                                  mu_ * form_.bounds().barrier_slope(point.distance, direction_.distance));
  // A step need only beat the worst of the last few (Grippo, Lampariello and Lucidi), or a curved valley allows no long
  // one.
  recent_norms_.push_back(norm_);
  if (recent_norms_.size() > (strategy_.accelerates && !stays_near_ ? remembered_norms : 1)) recent_norms_.pop_front();
  const double current = merit(point) + (std::ranges::max(recent_norms_) - norm_);
  bool is_corrected = false;
  for (double share = 1; share > shortest_backtrack && !interruption_.is_due();) {
    arc_.x = (share * longest) * direction_.x;
    if (is_corrected) arc_.x += (share * share) * correction_;
    form_.bounds().multiply(arc_.x, arc_.distance);
    const bool is_inside =
        !is_corrected || form_.bounds().step_to_boundary(point.distance, arc_.distance, boundary_fraction(mu_)) == 1;
    const bool has_value = is_inside && move(point, arc_, 1);
    if (has_value &&
        merit(trial_) <=
            current + restoration_armijo * share * std::min(slope, 0.0) + merit_rounding * std::abs(current) &&
        form_.evaluate_gradients(trial_)) {
      dual_length_ = move_bound_multipliers(form_, model_, direction_, mu_, trial_);
      model_.z = trial_.z;
      accept(point);
      return share;
    }
    if (share == 1 && !is_corrected && has_value && find_correction(point)) {
      is_corrected = true;
    } else {
      share /= 2;
    }
  }
  return 0;
}

// In a curved valley of the violation a straight step soon climbs the wall. What the linear model missed at the trial
// point gives the second-order term of an arc that follows the valley.
bool Restoration::find_correction(const Iterate& point) {
  Vector missed = trial_.h - point.h;
  add_transposed_product(form_.jacobian_pattern(), point.jacobian, point.x - trial_.x, missed);
  missed.array() *= weights_.array();
  if (!system_.solve({missed, target_, mu_, correction_accuracy}, arc_)) return false;
  correction_ = arc_.x - direction_.x;
  const int n = form_.variables();
  return correction_.head(n).norm() <= greatest_correction * (trial_.x - point.x).norm();
}

bool Restoration::move(const Point& point, const Direction& direction, double length) {
  if (!move_primal(form_, point, direction, length, trial_, /*resets_extras=*/false)) return false;
  form_.relax_slacks(trial_);
  return true;
}

void Restoration::accept(Iterate& point) {
  trial_.y = point.y;
  trial_.z = point.z;
  std::swap(point, trial_);
  linearize_violation(point);
}

// A small gradient proves nothing, since a row may only have tiny coefficients. The decrease that Newton's step on one
// variable predicts does not depend on that variable's unit.
bool Restoration::is_stationary(const Iterate& point) {
  const bool has_curvature = form_.evaluate_exact_hessian(point.x, 0, row_multipliers_, curvature_);
  Vector curvature = Vector::Zero(form_.variables());
  if (has_curvature) {
    absolute_row_sums(form_.hessian_pattern(), curvature_.values, curvature);
    for (int i = 0; i < form_.variables(); ++i) {  // where the violation is concave, a gentle slope only gets steeper
      curvature[i] += std::min(curvature_.values[form_.hessian_pattern().start[i]], 0.0);
    }
    curvature.head(curvature_.row_norms.size()) += curvature_.row_norms;
  }
  add_product(form_.jacobian_pattern(), point.jacobian.cwiseAbs2(), weights_.cwiseAbs2() / norm_, curvature);
  for (int i = 0; i < form_.variables(); ++i) {
    const double slope = std::abs(model_.lagrangian_gradient[i]);
    double room = model_.lagrangian_gradient[i] > 0 ? point.x[i] - form_.lower()[i] : form_.upper()[i] - point.x[i];
    if (!has_curvature && !form_.has_constant_jacobian()) room = std::min(room, std::max(1.0, std::abs(point.x[i])));
    if (slope > 0 && slope * std::min(room, slope / curvature[i]) > negligible_decrease * norm_) return false;
  }
  return true;
}

// A start at which ∇h vanishes is a stationary point of the violation, but seldom a minimum.
Restoration::Curvature Restoration::leave_saddle(Iterate& point) {
  if (form_.variables() == 0) return Curvature::harmless;
  const double damping = std::exchange(damping_, 0);
  const bool has_model = set_hessian(point, true) && system_.linearize(model_);
  damping_ = damping;
  Vector sigma = Vector::Zero(elastic_.hessian_pattern.columns);
  form_.bounds().add_to_diagonal(model_.z.cwiseQuotient(model_.distance), sigma);
  if (has_model && is_diagonally_dominant(elastic_.hessian_pattern, model_.hessian, sigma, Vector::Ones(sigma.size())))
    return Curvature::harmless;
  const std::optional<Eigenpair> lowest = has_model ? system_.curvature() : std::nullopt;
  if (!lowest) return Curvature::unknown;
  if (lowest->value > negative_curvature) return lowest->is_settled ? Curvature::harmless : Curvature::unknown;
  const double size = std::max(1.0, max_norm(point.x)) / max_norm(lowest->vector.head(form_.variables()));
  const double downhill = point.gradient.dot(lowest->vector.head(form_.variables())) > 0 ? -1 : 1;
  const double current = merit(point);
  for (const double sign : {downhill, -downhill}) {
    direction_.x = sign * size * lowest->vector;
    form_.bounds().multiply(direction_.x, direction_.distance);
    const double longest = form_.bounds().step_to_boundary(point.distance, direction_.distance, cautious_fraction);
    for (double length = longest; length > shortest_saddle_step * longest; length /= 2) {
      if (!move(point, direction_, length) || !(merit(trial_) < current - negligible_decrease * norm_)) continue;
      if (!form_.evaluate_gradients(trial_)) continue;
      accept(point);
      record(point, length);
      return Curvature::followed;
    }
  }
  return Curvature::harmless;
}

// No local test tells a minimum from a plateau, such as that of x⁴ = 1e12 near 0. Longer and longer steps downhill do.
bool Restoration::leave_plateau(Iterate& point) {
  const Vector typical_x = point.x.cwiseAbs().cwiseMax(1.0);
  const Vector slopes = model_.lagrangian_gradient.head(form_.variables()).cwiseProduct(typical_x);
  if (max_norm(slopes) == 0) return false;
  const Vector downhill = -typical_x.cwiseProduct(slopes) / max_norm(slopes);
  for (int power = 0; power < plateau_steps; ++power) {
    direction_.x = (std::pow(10, power) * downhill)
                       .cwiseMax(cautious_fraction * (form_.lower() - point.x))
                       .cwiseMin(cautious_fraction * (form_.upper() - point.x));
    form_.bounds().multiply(direction_.x, direction_.distance);
    if (!move(point, direction_, 1)) return false;
    const double change = weights_.cwiseProduct(trial_.h).stableNorm() / norm_ - 1;
    if (change > negligible_decrease) return false;
    if (change > -negligible_decrease || !form_.evaluate_gradients(trial_)) continue;
    accept(point);
    model_.z = mu_ * point.distance.cwiseInverse();
    record(point, 1);
    return true;
  }
  return false;
}

void Restoration::record(const Iterate& point, double length) {
  monitor_.record(point, form_.violation(point), norm_ > 0 ? error(0) : 0,
                  {.kind = StepKind::restoration,
                   .solver = system_.kind(),
                   .barrier = mu_,
                   .shift = system_.shift().value(),
                   .length = length,
                   .dual_length = std::exchange(dual_length_, 0)});
}

}  // namespace eipa
