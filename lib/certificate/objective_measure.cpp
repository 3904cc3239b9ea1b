#include "certificate/objective_measure.hpp"

#include <algorithm>
#include <cmath>

#include "derivatives/noise.hpp"

namespace eipa::certificate {
namespace {

constexpr double resolution = 1e-14;  // of x, for Newton's method on rounded gradients
constexpr double noise_step = 1e-10;  // of x: many units in its last place
constexpr double noise_margin = 10;
constexpr double greatest_noise_share = 1e-4;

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
  const double near = variation(form, point, point.x.cwiseAbs().cwiseMax(form.units()));
  if (near >= unit) return unit;
  Vector start(form.first_slack());
  for (int j = 0; j < start.size(); ++j)
    start[j] = std::clamp(form.problem().start[form.layout().variables[j]], form.box().lower[j], form.box().upper[j]);
  const double fall = std::abs(form.objective(start) - point.f);
  const double seen = fall > near ? fall : near;  // the start may have no value
  return seen > 0 ? std::min(seen, unit) : unit;
}

}  // namespace

double curvature_terms(const SlackForm& form, const HessianValues& hessian, const Vector& magnitudes) {
  Vector sums;
  absolute_symmetric_product(form.hessian_pattern(), hessian.values, magnitudes, sums);
  const Eigen::Index implicit = hessian.row_sizes.size();
  return sums.dot(magnitudes) + hessian.row_sizes.dot(magnitudes.head(implicit).cwiseAbs2());
}

ObjectiveMeasure::ObjectiveMeasure(SlackForm& form, const Iterate& point, const Vector& row_terms,
                                   const Tolerances& tolerances, double barrier)
    : form_(form), point_(point), tolerances_(tolerances) {
  const Vector magnitudes = point.x.cwiseAbs();
  const double first_order = point.gradient.cwiseAbs().dot(magnitudes);
  const double second_order = curvature_terms(form, point.hessian, magnitudes);
  const double varies_by = first_order + second_order;
  const double unit = objective_unit(form, point, varies_by);
  const double value = std::min(std::abs(point.f), varies_by + unit);  // less a constant that dwarfs the rest
  const double epsilon = tolerances.relative;
  size_ = value + barrier + epsilon * (std::min(varies_by, unit) + epsilon * unit);

  rounding_ = rounding_share * (first_order + point.y.cwiseAbs().dot(row_terms)) + resolution * resolution * second_order;
  predicted_noise_ = rounding_ + rounding_share * std::abs(point.f);
  greatest_noise_ = greatest_noise_share * (std::min(std::abs(point.f), varies_by) + unit) + rounding_share * std::abs(point.f);
  may_be_noisy_ = rounding_share * second_order > std::max(epsilon * size_, epsilon * unit);
}

double ObjectiveMeasure::excused() const {
  const double noise = tolerances_.excuses_noise ? noise_margin * measured_noise_.value_or(0) : 0;
  const double own_rounding = rounding_share * std::abs(point_.f);  // a constant's, which does not reach the derivatives
  return std::min(rounding_ + (noise > own_rounding ? noise : 0), greatest_noise_);
}

bool ObjectiveMeasure::measure_noise() {
  if (measured_noise_) return false;
  // A variable that is not zero moves in proportion, so that a tiny one does not raise the objective and its noise.
  const Vector magnitudes = (point_.x.array() != 0).select(point_.x.cwiseAbs(), form_.units());
  const auto objective = [this](const Vector& x, Vector& f) { f.setConstant(1, form_.objective(x)); };
  measured_noise_ = eipa::measure_noise(objective, form_.box(), point_.x, Vector::Constant(1, point_.f), noise_step * magnitudes)[0];
  return true;
}

}  // namespace eipa::certificate
