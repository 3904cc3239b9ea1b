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

/// The sum and the range of some terms that are not negative.
struct Tally {
  double sum = 0;
  double largest = 0;
  double least = inf;

  static Tally of(const auto& terms) {
    return terms.size() == 0 ? Tally{} : Tally{terms.sum(), terms.maxCoeff(), terms.minCoeff()};
  }
  Tally operator+(const Tally& other) const {
    return {sum + other.sum, std::max(largest, other.largest), std::min(least, other.least)};
  }
};

Tally tally(Team& team, const auto& terms) {
  return reduce_blocks(team, terms.size(), Tally{}, std::plus(), [&](Block block) { return Tally::of(block(terms)); });
}

Scratch::Loan magnitudes_without_slacks(const StandardForm& form, const Point& point) {
  Scratch::Loan typical_x = form.scratch().lend(form.variables());
  for_blocks(form.team(), form.variables(), [&](Block block) {
    block(typical_x) = block(form.magnitudes_at(point));
    block.from(form.first_slack())(typical_x).setZero();
  });
  return typical_x;
}

Errors greatest_violations(Errors a, const Errors& b) {
  for (const auto of :
       {&Errors::infeasibility, &Errors::user_violation, &Errors::relative_violation, &Errors::unrounded_violation})
    a.*of = std::max(a.*of, b.*of);
  return a;
}

/// Leaves the rows' terms in `terms`.
Errors measure_violation(const StandardForm& form, const Iterate& point, const Vector& typical_x, Vector& terms) {
  return reduce_blocks(
      form.team(), form.jacobian_pattern().column_blocks(), Errors{}, greatest_violations, [&](Block rows) {
        Errors errors;
        errors.infeasibility = max_norm(rows(point.h));
        for (int j = rows.begin; j < rows.end; ++j) {
          terms[j] = form.row_terms(point, typical_x, j);
          const auto [lower, upper] = form.row_range(j);
          const double violation = std::max(lower - form.row_value(point, j), form.row_value(point, j) - upper);
          if (!(violation > 0)) continue;
          // A right-hand side that is not zero says how small the row's terms must get, whatever the start suggested.
          const bool has_own_scale = (form.row_value(point, j) < lower ? lower : upper) != 0;
          const double own_terms = has_own_scale ? form.row_terms(point, point.x, j) + rhs_share * terms[j] : terms[j];
          const double relative = share(form.scaling().rows[j] * violation, own_terms);
          errors.user_violation = std::max(errors.user_violation, violation);
          errors.relative_violation = std::max(errors.relative_violation, relative);
          if (relative > row_rounding) errors.unrounded_violation = std::max(errors.unrounded_violation, violation);
        }
        return errors;
      });
}

/// |∇²l|·typical_x.
Scratch::Loan curvature_terms(const StandardForm& form, const Iterate& point, const Vector& typical_x) {
  Scratch::Loan terms = form.scratch().lend(form.variables());
  absolute_symmetric_product(form.hessian_pattern(), point.hessian.values, typical_x, terms, &form.team());
  const Eigen::Index implicit = point.hessian.row_norms.size();
  terms.head(implicit) += point.hessian.row_norms.cwiseProduct(typical_x.head(implicit));
  return terms;
}

/// How far the objective would fall if every constraint and bound that has a multiplier were met exactly.
void measure_gap(const StandardForm& form, const Iterate& point, const Vector& rows, Errors& errors) {
  struct Gap {
    Tally products;
    double complementarity = 0;  // the largest of those that belong to inequalities that hold
  };
  const auto join = [](const Gap& a, const Gap& b) {
    return Gap{a.products + b.products, std::max(a.complementarity, b.complementarity)};
  };
  const Tally of_bounds = tally(form.team(), point.z.cwiseProduct(point.distance).head(form.first_slack_bound()));
  const Gap gap =
      reduce_blocks(form.team(), form.constraints(), Gap{of_bounds, of_bounds.largest}, join, [&](Block block) {
        Gap own;
        for (int j = block.begin; j < block.end; ++j) {
          const auto [lower, upper] = form.row_range(j);
          const double value = form.row_value(point, j);
          const double bound = point.y[j] > 0 ? upper : lower;
          const double distance = std::isinf(bound) ? rows[j] : form.scaling().rows[j] * std::abs(value - bound);
          const double product = std::abs(point.y[j]) * std::max(distance - row_rounding * rows[j], 0.0);
          own.products = own.products + Tally{product, product, product};
          if (lower < upper && std::isfinite(bound) && (point.y[j] > 0 ? value < bound : value > bound))
            own.complementarity = std::max(own.complementarity, product);
        }
        return own;
      });
  errors.relative_gap =
      share(std::max(gap.products.largest, gap.products.sum / gap_allowance), errors.objective_magnitude);
  errors.user_complementarity = gap.complementarity / form.objective_scale();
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
  Scratch::Loan residual = form.scratch().lend(form.variables());
  for_blocks(form.team(), form.variables(), [&](Block block) {
    block(residual) = block(point.lagrangian_gradient);
    form.bounds().subtract_transposed(point.z, residual, form.bounds().of(block));
  });
  return residual;
}

Errors measure_violation(const StandardForm& form, const Iterate& point) {
  Scratch::Loan rows = form.scratch().lend(form.constraints());
  return measure_violation(form, point, magnitudes_without_slacks(form, point), rows);
}

Errors measure_errors(const StandardForm& form, const Iterate& point) {
  Team& team = form.team();
  const Scratch::Loan typical_x = magnitudes_without_slacks(form, point);
  Scratch::Loan rows = form.scratch().lend(form.constraints());
  Errors errors = measure_violation(form, point, typical_x, rows);
  const Scratch::Loan residual = stationarity_residual(form, point);
  errors.stationarity = max_norm(team, residual);
  const double bounds = static_cast<double>(point.z.size());
  const double z_sum = sum_blocks(team, point.z.size(), [&](Block part) { return part(point.z).sum(); });
  if (bounds > 0) {
    const Tally products = tally(team, point.distance.cwiseProduct(point.z));
    errors.least_complementarity = products.least;
    errors.mean_complementarity = products.sum / bounds;
    errors.greatest_complementarity = products.largest;
    errors.complementarity_scale = multiplier_scale(z_sum / bounds);
  }
  if (const double multipliers = bounds + static_cast<double>(point.y.size()); multipliers > 0) {
    const double y_sum = sum_blocks(team, point.y.size(), [&](Block block) { return block(point.y).lpNorm<1>(); });
    errors.dual_scale = multiplier_scale((z_sum + y_sum) / multipliers);
  }

  Scratch::Loan terms = curvature_terms(form, point, typical_x);
  const auto slopes = point.gradient.cwiseAbs();
  const double variation = dot(team, slopes + terms, typical_x);
  errors.final_complementarity = form.final_barrier();
  const double value =
      std::min(std::abs(point.f), variation) + offset_share * std::abs(point.f) + errors.final_complementarity;
  errors.objective_magnitude = value + zero_share * variation;
  errors.needs_no_multipliers = errors.final_complementarity == 0 && point.gradient.isZero(0);
  if (errors.needs_no_multipliers) return errors;

  Scratch::Loan multiplier_terms = form.scratch().lend(Vector::Zero(form.variables()));
  add_absolute_product(form.jacobian_pattern(), point.jacobian, point.y, multiplier_terms, &team);
  errors.relative_stationarity = max_blocks(team, form.first_slack(), [&](Block block) {
    block(terms) += block(slopes) + block(multiplier_terms);
    form.bounds().add_to_diagonal(point.z, terms, form.bounds().of(block));
    // With the least positive number added, a residual of zero passes with terms of zero.
    const auto allowed =
        terms.array() + errors.objective_magnitude / typical_x.array() + std::numeric_limits<double>::min();
    return block(residual.array() / allowed).abs().maxCoeff();
  });
  if (errors.final_complementarity > 0) {
    measure_centrality(form, point, residual, errors);
  } else {
    measure_gap(form, point, rows, errors);
  }
  // Among huge multipliers a residual under their rounding is luck, and the Result would not repeat it.
  const auto sure_residual = residual.cwiseAbs().cwiseMax(term_rounding * multiplier_terms);
  const double user_residual = max_blocks(team, form.first_slack(), [&](Block block) {
    return block(sure_residual).cwiseQuotient(block(form.scaling().typical_x)).maxCoeff();
  });
  errors.user_stationarity = user_residual / form.objective_scale();
  return errors;
}

}  // namespace eipa
