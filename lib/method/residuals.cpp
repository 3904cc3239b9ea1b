#include "method/residuals.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "certificate/tolerances.hpp"

namespace eipa {
namespace {

/// The objective's magnitude counts only this share of a constant that dwarfs its variation, and where it is zero only
/// this share of that variation.
constexpr double offset_share = 1e-4;
constexpr double zero_share = 1e-8;

constexpr double rhs_share =
    1e-10;  // of the terms at the typical magnitudes, in case the right-hand side is only rounding

/// Large multipliers scale the residuals down, but only so far: dependent constraints let them grow at any point.
constexpr double s_max = 100;  // Wächter and Biegler's
constexpr double greatest_multiplier_scale = 1e4;
double multiplier_scale(double mean_multiplier) {
  return std::clamp(mean_multiplier / s_max, 1.0, greatest_multiplier_scale);
}

double share(double residual, double terms) { return residual > 0 ? residual / terms : 0; }

Scratch::Loan magnitudes_without_slacks(const StandardForm& form, const Point& point) {
  Scratch::Loan typical_x = form.scratch().lend(form.magnitudes_at(point));
  typical_x.tail(form.variables() - form.first_slack()).setZero();
  return typical_x;
}

Errors measure_violation(const StandardForm& form, const Iterate& point, const Vector& terms) {
  Errors errors;
  errors.infeasibility = max_norm(point.h);
  for (int j = 0; j < form.constraints(); ++j) {
    const auto [lower, upper] = form.row_range(j);
    const double violation = std::max(lower - form.row_value(point, j), form.row_value(point, j) - upper);
    // A right-hand side that is not zero says how small the row's terms must get, whatever the start suggested.
    const bool has_own_scale = violation > 0 && (form.row_value(point, j) < lower ? lower : upper) != 0;
    const double own_terms = has_own_scale ? form.row_terms(point, point.x, j) + rhs_share * terms[j] : terms[j];
    const double relative = share(form.scaling().rows[j] * violation, own_terms);
    errors.user_violation = std::max(errors.user_violation, violation);
    errors.relative_violation = std::max(errors.relative_violation, relative);
    if (relative > row_rounding) errors.unrounded_violation = std::max(errors.unrounded_violation, violation);
  }
  return errors;
}

/// |∇²l|·typical_x.
Scratch::Loan curvature_terms(const StandardForm& form, const Iterate& point, const Vector& typical_x) {
  Scratch::Loan terms = form.scratch().lend(form.variables());
  absolute_symmetric_product(form.hessian_pattern(), point.hessian.values, typical_x, terms);
  const Eigen::Index implicit = point.hessian.row_norms.size();
  terms.head(implicit) += point.hessian.row_norms.cwiseProduct(typical_x.head(implicit));
  return terms;
}

/// How far the objective would fall if every constraint and bound that has a multiplier were met exactly.
void measure_gap(const StandardForm& form, const Iterate& point, const Vector& rows, Errors& errors) {
  double sum = 0;
  double largest = 0;
  const auto include = [&](double product) {
    sum += product;
    largest = std::max(largest, product);
  };
  const BoundSet& bounds = form.bounds();
  for (int b = 0; b < bounds.size() && bounds.variable(b) < form.first_slack(); ++b)
    include(point.z[b] * point.distance[b]);
  double complementarity = largest;
  for (int j = 0; j < form.constraints(); ++j) {
    const double bound = point.y[j] > 0 ? form.row_range(j).upper : form.row_range(j).lower;
    const double distance =
        std::isinf(bound) ? rows[j] : form.scaling().rows[j] * std::abs(form.row_value(point, j) - bound);
    const double product = std::abs(point.y[j]) * std::max(distance - row_rounding * rows[j], 0.0);
    include(product);
    const bool is_inside = point.y[j] > 0 ? form.row_value(point, j) < bound : form.row_value(point, j) > bound;
    if (is_inside && std::isfinite(bound) && form.row_range(j).lower < form.row_range(j).upper)
      complementarity = std::max(complementarity, product);
  }
  errors.relative_gap = share(std::max(largest, sum / gap_allowance), errors.objective_magnitude);
  errors.user_complementarity = complementarity / form.objective_scale();
}

/// Takes the place of that where a barrier problem is to be solved. A slack's multiplier must be its row's too.
void measure_centrality(const StandardForm& form, const Iterate& point, const Vector& residual, Errors& errors) {
  const double product = errors.final_complementarity;
  double largest = std::max(errors.greatest_complementarity - product, product - errors.least_complementarity);
  errors.user_complementarity = largest / form.objective_scale();
  for (int b = 0; b < form.bounds().size(); ++b) {
    const int i = form.bounds().variable(b);
    if (i >= form.first_slack()) largest = std::max(largest, std::abs(residual[i]) * point.distance[b]);
  }
  if (form.constraints() > 0) largest = std::max(largest, max_norm(point.y.cwiseProduct(point.h)));
  errors.relative_gap = share(largest, errors.objective_magnitude);
}

}  // namespace

double Errors::overall(double mu) const {
  const double complementarity =
      greatest_complementarity > 0 ? std::max(greatest_complementarity - mu, mu - least_complementarity) : 0;
  return std::max({stationarity / dual_scale, infeasibility, complementarity / complementarity_scale});
}

Scratch::Loan stationarity_residual(const StandardForm& form, const Iterate& point) {
  Scratch::Loan residual = form.scratch().lend(point.lagrangian_gradient);
  form.bounds().subtract_transposed(point.z, residual);
  return residual;
}

Errors measure_violation(const StandardForm& form, const Iterate& point) {
  return measure_violation(form, point, form.row_terms(point, magnitudes_without_slacks(form, point)));
}

Errors measure_errors(const StandardForm& form, const Iterate& point) {
  const Scratch::Loan typical_x = magnitudes_without_slacks(form, point);
  const Scratch::Loan rows = form.row_terms(point, typical_x);
  Errors errors = measure_violation(form, point, rows);
  const Scratch::Loan residual = stationarity_residual(form, point);
  errors.stationarity = max_norm(residual);
  const double bounds = static_cast<double>(point.z.size());
  const double z_sum = point.z.sum();
  if (bounds > 0) {
    const auto products = point.distance.cwiseProduct(point.z);
    errors.least_complementarity = products.minCoeff();
    errors.mean_complementarity = products.mean();
    errors.greatest_complementarity = products.maxCoeff();
    errors.complementarity_scale = multiplier_scale(z_sum / bounds);
  }
  if (const double multipliers = bounds + static_cast<double>(point.y.size()); multipliers > 0) {
    errors.dual_scale = multiplier_scale((z_sum + point.y.lpNorm<1>()) / multipliers);
  }

  Scratch::Loan terms = curvature_terms(form, point, typical_x);
  const auto slopes = point.gradient.cwiseAbs();
  const double variation = (slopes + terms).dot(typical_x);
  errors.final_complementarity = form.final_barrier();
  const double value =
      std::min(std::abs(point.f), variation) + offset_share * std::abs(point.f) + errors.final_complementarity;
  errors.objective_magnitude = value + zero_share * variation;
  errors.needs_no_multipliers = max_norm(point.gradient) == 0 && errors.final_complementarity == 0;
  if (errors.needs_no_multipliers) return errors;

  Scratch::Loan multiplier_terms = form.scratch().lend(Vector::Zero(form.variables()));
  add_absolute_product(form.jacobian_pattern(), point.jacobian, point.y, multiplier_terms);
  terms += slopes + multiplier_terms;
  form.bounds().add_to_diagonal(point.z, terms);
  const int n = form.first_slack();
  // With the least positive number added, a residual of zero passes with terms of zero.
  const auto allowed = terms.head(n).array() + errors.objective_magnitude / typical_x.head(n).array() +
                       std::numeric_limits<double>::min();
  errors.relative_stationarity = max_norm((residual.head(n).array() / allowed).matrix());
  if (errors.final_complementarity > 0) {
    measure_centrality(form, point, residual, errors);
  } else {
    measure_gap(form, point, rows, errors);
  }
  // Among huge multipliers a residual under their rounding is luck, and the Result would not repeat it.
  const auto sure_residual = residual.cwiseAbs().cwiseMax(term_rounding * multiplier_terms).head(n);
  errors.user_stationarity = max_norm(sure_residual.cwiseQuotient(form.scaling().typical_x)) / form.objective_scale();
  return errors;
}

}  // namespace eipa
