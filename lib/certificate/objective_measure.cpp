#include "certificate/objective_measure.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "derivatives/noise.hpp"
#include "problem/curvature.hpp"

namespace eipa::certificate {
namespace {

constexpr double noise_step = 1e-10;      // of x: many units in its last place
constexpr double offset_share = 1e-4;     // of a constant that dwarfs the variation
constexpr double modest_objective = 100;  // in units: too small for a constant that matters
constexpr double dwarfing_factor = 1e5;
constexpr double cancelled_share = 1e-8;  // of the Hessian's terms: differences leave that much
constexpr double greatest_noise_share = 1e-4;
constexpr double inner_share = 1 - 1e-15;  // of the way to a bound, where a function may have no value

/// |g|'m + m'|H|m.
double variation(const SlackForm& form, const Iterate& point, const Vector& magnitudes) {
  return point.gradient.cwiseAbs().dot(magnitudes) + curvature_terms(form, point.hessian, magnitudes);
}

/// The objective's unit where it is zero: that of the user's scale, or else 1. It is less for an objective that varies
/// by less, both over the variables' units and since the start.
double objective_unit(SlackForm& form, const Iterate& point, double own_variation) {
  const double factor = form.problem().scales.objective;
  const double unit = factor > 0 ? 1 / factor : 1;
  if (own_variation >= unit) return unit;
  const double near = variation(form, point, form.magnitudes(point.x));
  if (near >= unit) return unit;
  Vector start(form.first_slack());
  for (int j = 0; j < start.size(); ++j)
    start[j] = std::clamp(form.problem().start[form.layout().variables[j]], form.box().lower[j], form.box().upper[j]);
  const double fall = std::abs(form.objective(start) - point.f);
  const double seen = fall > near ? fall : near;  // the start may have no value
  return seen > 0 ? std::min(seen, unit) : unit;
}

/// Whether the point stays nearly feasible, and the objective falls within ±`zero`, when the variables under
/// `vanishing` units are set to zero. The objective is then small because the optimum is 0, and not because its own
/// scale is small.
bool vanishes_with_its_variables(SlackForm& form, const Iterate& point, double tolerance, double vanishing,
                                 double zero) {
  const Box& box = form.box();
  const Eigen::ArrayX<bool> vanishes =
      point.x.array().abs() <= vanishing * form.units().array() && box.lower.array() <= 0 && box.upper.array() >= 0;
  const Vector x = vanishes.select(0, point.x);
  if (x == point.x || !(std::abs(form.objective(x)) <= zero)) return false;
  Vector values;
  form.row_values(x, values);
  const Vector terms = values.cwiseAbs() + form.row_sums(point.jacobian, x);
  for (int i = 0; i < form.rows(); ++i) {
    if (!std::isfinite(values[i]) || form.violation(i, values[i]) > std::sqrt(tolerance) * terms[i]) return false;
  }
  return true;
}

}  // namespace

double curvature_terms(const SlackForm& form, const HessianValues& hessian, const Vector& magnitudes) {
  Vector sums;
  absolute_symmetric_product(form.hessian_pattern(), hessian.values, magnitudes, sums, &form.team());
  const Eigen::Index implicit = hessian.row_norms.size();
  return sums.dot(magnitudes) + hessian.row_norms.dot(magnitudes.head(implicit).cwiseAbs2());
}

double measure_objective_noise(SlackForm& form, const Vector& x, double f) {
  // A variable that is not zero moves in proportion, so that a tiny one does not raise the objective and its noise.
  const Vector magnitudes = (x.array() != 0).select(x.cwiseAbs(), form.units());
  const auto objective = [&](const Vector& at, Vector& value) { value.setConstant(1, form.objective(at)); };
  return measure_noise(objective, form.box(), x, Vector::Constant(1, f), noise_step * magnitudes)[0];
}

bool is_objective_constant(SlackForm& form, const Point& point) {
  if (!form.problem().objective) return true;
  const Box& box = form.box();
  const Vector signs = scattered_vector(form.variables(), 0);
  const Vector step = form.magnitudes(point.x).cwiseProduct(signs);
  const auto differs_at = [&](const Vector& x) {
    const Vector inside = x.cwiseMax(point.x + (box.lower - point.x) * inner_share)
                              .cwiseMin(point.x + (box.upper - point.x) * inner_share);
    return std::abs(form.objective(inside) - point.f) > 0;
  };
  for (const double relative_length : {1e-3, -1e-3, 0.5, -0.5}) {
    if (differs_at(point.x + form.turned_inward(point.x, relative_length * step))) return false;
  }
  // A plateau ends somewhere.
  return std::ranges::none_of(std::array{1e-12, 1e-9, 1e-6, 1e-3, 1.0, 1e3}, [&](double magnitude) {
    return differs_at((point.x.array() < 0).select(-magnitude * signs.cwiseAbs(), magnitude * signs.cwiseAbs()));
  });
}

ObjectiveMeasure::ObjectiveMeasure(SlackForm& form, const Iterate& point, const Vector& row_terms,
                                   const Tolerances& tolerances, double barrier)
    : form_(form), point_(point), tolerances_(tolerances) {
  const Vector magnitudes = point.x.cwiseAbs();
  const double first_order = point.gradient.cwiseAbs().dot(magnitudes);
  const double second_order = curvature_terms(form, point.hessian, magnitudes);
  const double varies_by = first_order + second_order;
  const double unit = unit_ = objective_unit(form, point, varies_by);
  // A constant that dwarfs the objective's change from the origin to here must not loosen the tests.
  Vector hessian_product;
  multiply_hessian(form.hessian_pattern(), point.hessian, point.x, hessian_product);
  const double change = first_order + std::abs(point.x.dot(hessian_product));
  const double value = std::min(std::abs(point.f), change + std::min(offset_share * std::abs(point.f), unit));
  const double epsilon = tolerances.relative;
  magnitude_ = value + barrier + epsilon * (std::min(varies_by, unit) + epsilon * epsilon * unit);
  const double magnitude_at_zero = std::sqrt(epsilon) * unit;
  const auto vanishes_under = [&](double magnitude) {
    return vanishes_with_its_variables(form, point, epsilon, magnitude, epsilon * (magnitude_ - value));
  };
  if (value < gap_allowance * epsilon * magnitude_at_zero && barrier == 0 &&
      (vanishes_under(vanishing_magnitude * epsilon) || vanishes_under(small_magnitude)))
    magnitude_ += magnitude_at_zero;
  // Far from the origin that change hides such a constant, unless multipliers hold the slope. So Newton's step must
  // then predict a decrease up to 1e4 times smaller, which costs an iteration or so.
  double held = point.y.cwiseAbs().dot(row_terms);
  for (int b = 0; b < form.bounds().size(); ++b) held += point.z[b] * magnitudes[form.bounds().variable(b)];
  decrease_magnitude_ =
      std::min(magnitude_, held + barrier + std::max(offset_share * magnitude_, modest_objective * unit));

  const double linear_rounding = rounding_share * (first_order + point.y.cwiseAbs().dot(row_terms));
  rounding_ = linear_rounding + rounding_share * rounding_share * second_order;
  predicted_noise_ = linear_rounding + rounding_share * std::abs(point.f);
  greatest_noise_ =
      greatest_noise_share * (std::min(std::abs(point.f), varies_by) + unit) + rounding_share * std::abs(point.f);
  may_be_noisy_ = rounding_share * second_order > std::max(epsilon * magnitude_, epsilon * unit);
  is_lost_in_cancellation_ = rounding_share * second_order > dwarfing_factor * (std::abs(point.f) + unit) &&
                             std::abs(point.x.dot(hessian_product)) < cancelled_share * second_order;
}

double ObjectiveMeasure::excused() const {
  const double noise = tolerances_.excuses_noise ? noise_factor * measured_noise_.value_or(0) : 0;
  const double own_rounding =
      rounding_share * std::abs(point_.f);  // a constant's, which does not reach the derivatives
  return std::min(rounding_ + (noise > own_rounding ? noise : 0), greatest_noise_);
}

bool ObjectiveMeasure::hides_decreases() const {
  const double hidden = noise_factor * measured_noise_.value_or(0);
  return hidden > tolerances_.relative * std::max(magnitude_, offset_share * unit_) + noise_factor * predicted_noise_;
}

bool ObjectiveMeasure::measure_noise() {
  if (measured_noise_) return false;
  measured_noise_ = measure_objective_noise(form_, point_.x, point_.f);
  return true;
}

}  // namespace eipa::certificate
