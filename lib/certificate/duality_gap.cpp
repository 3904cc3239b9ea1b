#include "certificate/duality_gap.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "certificate/feasibility.hpp"
#include "derivatives/noise.hpp"
#include "problem/curvature.hpp"

namespace eipa::certificate {
namespace {

constexpr int most_releases = 5;
constexpr int error_samples = 3;
constexpr double flat_reach = 10;                     // in magnitudes
constexpr double least_complementarity_share = 1e-3;  // of the allowed decrease, over all bounds
constexpr double lowered_share = 0.1;
constexpr double notable_share = 1e-7;  // of the terms that a negative multiplier is the sum of

/// The bounds' weights z/d. A point on a bound gets the distance, and a bound without a multiplier the multiplier, that
/// make their product `least_complementarity`. So every weight is finite, and a face of minima has a curvature.
void weigh_bounds(const Iterate& point, double least_complementarity, Vector& z, Vector& weights) {
  z = point.z;
  weights.resize(z.size());
  for (int b = 0; b < z.size(); ++b) {
    const double distance = point.distance[b];
    if (z[b] == 0 && distance > 0) z[b] = least_complementarity / distance;
    weights[b] = distance > 0 ? z[b] / distance : z[b] * z[b] / least_complementarity;
  }
}

/// What the bounds add to the gap: each variable's net multiplier times its distance from the bound that it pushes at.
struct BoundsGap {
  double held = 0;
  double wrong = 0;  ///< From the bounds whose multipliers are notably negative. It is infinite if no other is there.
  std::vector<int> wrong_bounds;
};

BoundsGap measure_bounds(const SlackForm& form, const Iterate& point, const DualityGap& gap,
                         const Vector& hessian_product) {
  const BoundSet& bounds = form.bounds();
  BoundsGap sum;
  if (bounds.empty()) return sum;
  // The model's slope along each variable tells a negative multiplier more surely than z + dz, which cancels.
  Vector slopes = point.gradient + hessian_product;
  add_product(form.jacobian_pattern(), point.jacobian, gap.y, slopes, &form.team());
  Vector terms = point.gradient.cwiseAbs() + hessian_product.cwiseAbs();
  add_absolute_product(form.jacobian_pattern(), point.jacobian, point.y.cwiseAbs().cwiseMax(gap.y.cwiseAbs()), terms,
                       &form.team());
  Vector net = Vector::Zero(form.variables());
  bounds.subtract_transposed(-gap.z, net);

  for (int b = 0; b < bounds.size(); ++b) {
    const int j = bounds.variable(b);
    const double sign = bounds.is_lower(b) ? 1 : -1;
    if (sign * net[j] > 0) {
      if (gap.z[b] > 0) sum.held += std::min(sign * net[j], gap.z[b]) * point.distance[b];
    } else if (gap.z[b] < 0 && -sign * slopes[j] > notable_share * terms[j]) {
      const double other = form.box().upper[j] - form.box().lower[j] - point.distance[b];
      sum.wrong += std::min(-gap.z[b], -sign * slopes[j]) * other;
      sum.wrong_bounds.push_back(b);
    }
  }
  return sum;
}

/// Whether the slope along a step is no more than the rounding of the Lagrangian's gradient.
bool is_slope_rounding(const SlackForm& form, const Iterate& point, const Vector& residual, const Vector& dx) {
  Vector terms = point.gradient.cwiseAbs();
  add_absolute_product(form.jacobian_pattern(), point.jacobian, point.y, terms, &form.team());
  return std::abs(residual.dot(dx)) <= rounding_share * terms.dot(dx.cwiseAbs());
}

/// Fills in a gap from the step that starts from the bound multipliers z, and gives what the bounds add to it.
std::optional<BoundsGap> take_step(const SlackForm& form, NewtonSystem& system, const Iterate& point, const Vector& z,
                                   const Vector& weights, const Vector& sigma, double allowed_decrease,
                                   DualityGap& gap) {
  Vector residual = point.lagrangian_gradient;
  form.bounds().subtract_transposed(z, residual);
  Vector hessian_product;
  double curvature = 0;
  do {
    if (!system.solve(residual, point.h, gap.dx, gap.y)) return std::nullopt;
    multiply_hessian(form.hessian_pattern(), point.hessian, gap.dx, hessian_product);
    curvature = gap.dx.dot(hessian_product);
    gap.barrier_decrease = sigma.dot(gap.dx.cwiseAbs2()) / 2;
    // The equations give the same curvature again, with a sum that cancels less.
    const double implied = -residual.dot(gap.dx) - 2 * gap.barrier_decrease - std::abs(gap.y.dot(point.h));
    gap.decrease = std::max(std::abs(curvature) + system.shift_energy(gap.dx), implied) / 2;
    // Along a direction that is truly flat, the least shift makes a long step even out of rounding.
  } while (gap.decrease > allowed_decrease &&
           (system.shift_if_flat(gap.dx, std::abs(curvature + 2 * gap.barrier_decrease)) ||
            (system.shift_energy(gap.dx) > gap.decrease && is_slope_rounding(form, point, residual, gap.dx) &&
             system.raise_shift(0))));
  gap.y += point.y;
  form.bounds().multiply(gap.dx, gap.z);
  gap.z = z - weights.cwiseProduct(gap.z);
  gap.total = gap.decrease + std::abs(gap.y.dot(point.h));
  return measure_bounds(form, point, gap, hessian_product);
}

bool factorize(const SlackForm& form, NewtonSystem& system, const Iterate& point, const Vector& weights,
               Vector& sigma) {
  sigma.setZero(form.variables());
  form.bounds().add_to_diagonal(weights, sigma);
  return system.factorize(point.jacobian, point.hessian, sigma);
}

}  // namespace

std::optional<DualityGap> find_duality_gap(const SlackForm& form, NewtonSystem& system, const Iterate& point,
                                           double allowed_decrease, double allowed_gap) {
  Vector z;
  Vector weights;
  Vector sigma;
  weigh_bounds(point, least_complementarity_share * allowed_decrease / std::max(form.bounds().size(), 1), z, weights);
  DualityGap gap;
  for (int releases = 0;; ++releases) {
    if (!factorize(form, system, point, weights, sigma)) return std::nullopt;
    const std::optional<BoundsGap> of_bounds = take_step(form, system, point, z, weights, sigma, allowed_decrease, gap);
    if (!of_bounds) return std::nullopt;
    if (of_bounds->wrong > allowed_decrease && releases < most_releases) {
      if (!gap.released) gap.released = form.bounds().variable(of_bounds->wrong_bounds.front());
      for (const int b : of_bounds->wrong_bounds) z[b] = weights[b] = 0;
      continue;
    }
    gap.total += of_bounds->held + of_bounds->wrong;
    if (gap.total <= allowed_gap || gap.decrease > allowed_decrease || of_bounds->held == 0) return gap;

    // Bounds that are not active add their complementarity products to the gap, and nothing to the error. Smaller ones
    // may show that.
    DualityGap sharper{.released = gap.released};
    const Vector smaller = std::min(lowered_share * allowed_gap / of_bounds->held, lowered_share) * z;
    const std::optional<BoundsGap> rest = take_step(form, system, point, smaller, weights, sigma, inf, sharper);
    if (rest) sharper.total += rest->held + rest->wrong;
    return rest && sharper.total < gap.total && sharper.decrease <= allowed_decrease ? sharper : gap;
  }
}

std::optional<DualityGap> find_barrier_gap(const SlackForm& form, NewtonSystem& system, const Iterate& point,
                                           double barrier, double allowed_decrease) {
  const Vector z = barrier * point.distance.cwiseInverse();
  const Vector weights = z.cwiseQuotient(point.distance);
  Vector sigma;
  DualityGap gap;
  if (!factorize(form, system, point, weights, sigma) ||
      !take_step(form, system, point, z, weights, sigma, allowed_decrease, gap))
    return std::nullopt;
  gap.decrease = gap.total += gap.barrier_decrease;
  return gap;
}

double find_hidden_decrease(const SlackForm& form, NewtonSystem& system, const Point& point,
                            const Vector& gradient_errors) {
  if (gradient_errors.size() == 0) return 0;
  const Vector no_violation = Vector::Zero(form.rows());
  Vector dx;
  Vector dy;
  double decrease = 0;
  for (int sample = 0; sample < error_samples; ++sample) {
    const Vector errors = gradient_errors.cwiseProduct(scattered_vector(form.variables(), sample));
    if (!system.solve(errors, no_violation, dx, dy)) return inf;
    decrease = std::max(decrease, -errors.dot(dx) / 2);
  }
  if (decrease == 0 || !system.is_shifted()) return decrease;
  // Along a flat direction that has no bound. Beyond this reach, the probe's values tell more than the slopes do.
  return std::min(decrease, flat_reach * gradient_errors.dot(form.magnitudes(point.x)));
}

}  // namespace eipa::certificate
