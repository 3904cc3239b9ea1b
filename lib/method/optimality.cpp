#include "method/optimality.hpp"

#include <algorithm>
#include <cmath>

namespace eipa {
namespace {

/// Large multipliers excuse a residual, but only so far: dependent constraints let them grow at any point whatever.
double excuse(double mean_multiplier) { return std::clamp(mean_multiplier / 100, 1.0, 1e4); }

Vector stationarity_residual(const StandardForm& form, const Iterate& point) {
  Vector residual = point.lagrangian_gradient;
  form.bounds().subtract_transposed(point.z, residual);
  return residual;
}

}  // namespace

double Errors::overall(double mu) const {
  const double complementarity = greatest_product > 0 ? std::max(greatest_product - mu, mu - least_product) : 0;
  return std::max({stationarity / dual_scale, infeasibility, complementarity / product_scale});
}

Errors measure(const StandardForm& form, const Iterate& point) {
  Errors errors;
  errors.stationarity = max_norm(stationarity_residual(form, point));
  errors.infeasibility = max_norm(point.h);
  const double bounds = static_cast<double>(point.z.size());
  const double z_sum = point.z.sum();
  if (bounds > 0) {
    const auto products = point.distance.cwiseProduct(point.z);
    errors.least_product = products.minCoeff();
    errors.mean_product = products.mean();
    errors.greatest_product = products.maxCoeff();
    errors.product_scale = excuse(z_sum / bounds);
  }
  if (const double multipliers = bounds + static_cast<double>(point.y.size()); multipliers > 0) {
    errors.dual_scale = excuse((z_sum + point.y.lpNorm<1>()) / multipliers);
  }
  errors.user_violation = form.violation(point);
  errors.user_stationarity = errors.stationarity / form.objective_scale();
  errors.user_complementarity = errors.greatest_product / form.objective_scale();
  return errors;
}

bool is_solved(const Errors& errors, const Options& options) {
  return errors.overall() <= options.tolerance && errors.user_violation <= options.violation_tolerance &&
         errors.user_stationarity <= options.stationarity_tolerance &&
         errors.user_complementarity <= options.complementarity_tolerance;
}

bool is_acceptable(const Errors& errors, const Options& options) {
  return errors.overall() <= std::max(options.acceptable_tolerance, options.tolerance) &&
         errors.user_violation <= options.violation_tolerance &&
         errors.user_stationarity <= 1e6 * options.stationarity_tolerance &&
         errors.user_complementarity <= 100 * options.complementarity_tolerance;
}

bool scaling_hides_an_error(const StandardForm& form, const Iterate& point, const Errors& errors, double tolerance) {
  const double unit = form.objective_scale();
  if (unit >= 1) return false;
  if (errors.user_complementarity > 10 * tolerance * std::max(1.0, std::abs(point.user_objective))) return true;
  if (errors.user_stationarity <= 100 * tolerance) return false;

  Vector terms = point.gradient.cwiseAbs();
  add_product(form.jacobian_pattern(), point.jacobian.cwiseAbs(), point.y.cwiseAbs(), terms);
  form.bounds().add_to_diagonal(point.z, terms);
  Vector rounding;
  symmetric_product(form.hessian_pattern(), point.hessian.values.cwiseAbs(), point.x.cwiseAbs(), rounding);
  const Eigen::Index implicit = point.hessian.row_sizes.size();
  rounding.head(implicit) += point.hessian.row_sizes.cwiseProduct(point.x.head(implicit).cwiseAbs());
  const Vector allowed = 100 * tolerance * terms.cwiseMax(unit) + 1e-13 * rounding;
  return (stationarity_residual(form, point).array().abs() > allowed.array()).any();
}

}  // namespace eipa
