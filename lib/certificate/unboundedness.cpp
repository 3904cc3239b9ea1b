#include "certificate/unboundedness.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/source.hpp"
#include "certificate/objective_measure.hpp"

namespace eipa::certificate {
namespace {

constexpr double least_length = 1e-4;       // of a step that still diverges, relative to the point
constexpr double lost_slope_share = 1e-14;  // of the objective's terms
constexpr double active_distance = 1e-6;    // from a bound, relative to the variable
constexpr double ray_length = 1e6;          // in steps

/// Whether a bound that was not active before the step would soon end the ray that continues the step.
bool is_blocked(const SlackForm& form, const Point& point, const Vector& step) {
  Vector approach;
  form.bounds().multiply(step, approach);
  for (int b = 0; b < approach.size(); ++b) {
    const double size = std::max(1.0, std::abs(point.x[form.bounds().variable(b)]));
    const bool was_inactive = point.distance[b] - approach[b] > active_distance * size;
    if (was_inactive && point.distance[b] + ray_length * approach[b] < 0) return true;
  }
  return false;
}

/// Whether the objective falls along this ray, and no linear row ever stops it.
bool is_endless_descent(const SlackForm& form, const Iterate& point, const Vector& ray, double tolerance) {
  Vector rates = Vector::Zero(form.rows());
  add_transposed_product(form.jacobian_pattern(), point.jacobian, ray, rates);
  const Vector terms = form.row_sums(point.jacobian, ray);
  for (int i = 0; i < form.rows(); ++i) {
    const double bound = rates[i] > 0 ? form.row_range(i).upper : form.row_range(i).lower;
    if (std::isfinite(bound) && std::abs(rates[i]) > tolerance * terms[i]) return false;
  }
  return point.gradient.dot(ray) < 0;
}

/// The objective has fallen among terms so much larger that their rounding hides its slope.
bool is_slope_lost_in_rounding(SlackForm& form, Iterate& point, const UserPoint& given) {
  point.y = given.y(form.layout().rows);
  return form.evaluate_hessian(point) &&
         -point.f < lost_slope_share * curvature_terms(form, point.hessian, point.x.cwiseAbs());
}

}  // namespace

Divergence check_unboundedness(Functions& functions, const UserPoint& given, const RunHistory& history,
                               bool has_fallen_steeply, double tolerance) {
  SlackForm form(functions);
  Iterate point;
  if (!form.place(given.x, point)) return Divergence::undecided;
  const bool has_fallen = has_fallen_steeply && point.f < -1;
  double growth = 0;
  Vector ray = Vector::Zero(form.variables());
  for (int j = 0; j < form.first_slack(); ++j) {
    if (std::isfinite(point.x[j] > 0 ? form.box().upper[j] : form.box().lower[j])) continue;
    const double own_growth = std::abs(point.x[j]) / std::max(history.first_magnitudes[j], 1.0);
    // An extra variable may hold a sum of exponentials, which is huge at an ordinary point.
    if (std::cmp_less(form.layout().variables[j], own_variables(form.problem()))) growth = std::max(growth, own_growth);
    if (own_growth > large_magnitude) ray[j] = point.x[j];
  }
  const bool is_far = growth >= diverged_magnitude ||
                      (has_fallen && ((growth > 1 && point.f <= -greatest_magnitude) ||
                                      (growth > large_magnitude && is_slope_lost_in_rounding(form, point, given))));
  if (!is_far || !form.differentiate(point)) return Divergence::undecided;

  const Vector magnitudes = form.magnitudes(point.x);
  const Vector terms = form.row_terms(point, point.jacobian) + form.row_sums(point.jacobian, form.units());
  const bool is_feasible = history.was_feasible && (point.h.array().abs() <= tolerance * terms.array()).all();
  const bool is_moving = max_norm(history.last_step.cwiseQuotient(magnitudes).head(form.first_slack())) > least_length;
  const bool is_free = is_moving && !is_blocked(form, point, history.last_step);
  // Linear rows allow a better test, which the variables that are still settling against their bounds cannot spoil.
  const bool is_on_ray =
      history.has_linear_rows && history.was_feasible && is_endless_descent(form, point, ray, tolerance);
  if (has_fallen && (is_on_ray || (is_feasible && is_free)))
    return is_feasible ? Divergence::along_feasible_points : Divergence::along_ray;
  const bool may_yet_tell = is_feasible && (!is_free || has_fallen_steeply);
  if (growth < (may_yet_tell ? greatest_magnitude : diverged_magnitude)) return Divergence::undecided;
  return is_feasible ? Divergence::feasible_but_slow : Divergence::infeasible;
}

}  // namespace eipa::certificate
