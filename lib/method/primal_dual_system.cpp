#include "method/primal_dual_system.hpp"

#include <algorithm>
#include <cmath>

#include "step/weights.hpp"

namespace eipa {
namespace {

/// Near a bound the scaled step is √mu times the relative change of the distance, so errors must stay below √mu.
constexpr double distance_accuracy = 0.1;
constexpr double multiplier_accuracy = 1e-4;
constexpr double least_shift_weight = 0.1;
/// With fewer, the weights save little, and the longer steps end at a worse local minimum more often.
constexpr int least_weighed_variables = 5000;

/// The diagonal W: how far each of the Hessian's Gershgorin discs reaches below 0, relative to the farthest. With W = I
/// the most concave part of a large model would slow the steps of all the others.
void weigh_shift(const Pattern& pattern, const Vector& hessian, const Vector& row_sums, Vector& weights) {
  for (int i = 0; i < weights.size(); ++i) {
    const double diagonal = hessian[pattern.start[i]];
    weights[i] = row_sums[i] - std::abs(diagonal) - diagonal;
  }
  const double greatest = weights.maxCoeff();
  if (greatest > 0) {
    weights = (weights / greatest).cwiseMax(least_shift_weight);
  } else {
    weights.setOnes();
  }
}

}  // namespace

bool PrimalDualSystem::linearize(const Iterate& point, const Vector& diagonal) {
  shift_.begin_iteration(newton_);
  ratio_ = point.z.cwiseQuotient(point.distance);
  Scratch::Loan sigma = scratch_.lend(Vector::Zero(newton_.system().variables()));
  bounds_.add_to_diagonal(ratio_, sigma);
  if (diagonal.size() > 0) sigma += diagonal;

  // D⁻² holds the absolute row sums of the matrix, so |H| <= 1, and a diagonal Hessian makes Z'HZ the identity.
  const Pattern& pattern = newton_.system().hessian_pattern;
  Scratch::Loan scale = scratch_.lend(sigma.size());
  Scratch::Loan metric = scratch_.lend(sigma.size());
  absolute_row_sums(pattern, point.hessian.values, scale);
  if (weighs_shift_ && !point.hessian.product && metric.size() >= least_weighed_variables) {
    weigh_shift(pattern, point.hessian.values, scale, metric);
  } else {
    metric.setOnes();
  }
  metric.tail(metric.size() - shifted_variables_).setZero();
  scale.head(point.hessian.row_norms.size()) += point.hessian.row_norms;
  scale += sigma;
  scale.array() += least_weight(scale);
  if (shift_.expected() > 0) scale += shift_.expected() * metric;
  scale = scale.cwiseSqrt().cwiseInverse();

  sigma.array() *= scale.array().square();
  metric.array() *= scale.array().square();
  point_ = &point;
  return newton_.factorize(point.jacobian, point.hessian, scale, sigma, metric);
}

bool PrimalDualSystem::solve(const NewtonRhs& rhs, Direction& direction) {
  const Iterate& point = *point_;
  const Scratch::Loan barrier_force = scratch_.lend(rhs.target.cwiseQuotient(point.distance));
  Scratch::Loan gradient = scratch_.lend(point.lagrangian_gradient);
  bounds_.subtract_transposed(barrier_force - (bounds_.damping() * rhs.mu) * bounds_.damping_weights(), gradient);
  const double absolute = rhs.mu > 0 && !bounds_.empty() ? distance_accuracy * std::sqrt(rhs.mu) : inf;
  const Accuracy accuracy{.relative = rhs.tolerance, .absolute = absolute, .is_probe = rhs.is_probe};
  Scratch::Loan residual = scratch_.lend(bounds_.empty() || rhs.is_probe ? 0 : gradient.size());
  if (!solve_with_growing_shift({gradient, rhs.h, 0, accuracy, residual.size() > 0 ? &residual : nullptr}, direction.x,
                                direction.y))
    return false;

  bounds_.multiply(direction.x, direction.distance);
  direction.z = barrier_force - point.z - ratio_.cwiseProduct(direction.distance);
  // Near a bound, CG's small scaled residual is a large error in stationarity but a tiny one in complementarity.
  if (kind() == Step::sparse_qr && residual.size() > 0)
    bounds_.add_weighted_product(ratio_, residual.cwiseProduct(newton_.scale()), direction.z);
  return all_finite(direction.z);
}

bool PrimalDualSystem::correct(const Vector& h, Direction& direction) {
  const Scratch::Loan no_gradient = scratch_.lend(Vector::Zero(newton_.system().variables()));
  if (!solve_with_growing_shift({no_gradient, h, 0, {.relative = correction_accuracy}}, direction.x, direction.y))
    return false;
  bounds_.multiply(direction.x, direction.distance);
  direction.z = -ratio_.cwiseProduct(direction.distance);
  return true;
}

bool PrimalDualSystem::solve_with_growing_shift(StepRequest request, Vector& dx, Vector& dy) {
  for (;;) {
    request.shift = shift_.value();
    const StepOutcome outcome = newton_.solve(request, dx, dy);
    if (outcome.kind != StepOutcome::needs_shift) return outcome.kind == StepOutcome::solved;
    if (interruption_.is_due() || !shift_.raise_past(outcome.least_shift, newton_)) return false;
  }
}

bool PrimalDualSystem::estimate_multipliers(const Iterate& point, Vector& y) {
  const ScaledSystem& system = newton_.system();
  Scratch::Loan gradient = scratch_.lend(point.gradient);
  bounds_.subtract_transposed(point.z, gradient);
  y.setZero(system.constraints());
  if (y.size() == 0 || max_norm(gradient) == 0) return true;
  return newton_.fit_multipliers(point.jacobian, gradient, multiplier_accuracy, y);
}

std::optional<Eigenpair> PrimalDualSystem::curvature() {
  std::optional<Eigenpair> lowest = newton_.leftmost(CurvatureUse::optimality);
  if (lowest) lowest->vector.array() *= newton_.scale().array();
  return lowest;
}

}  // namespace eipa
