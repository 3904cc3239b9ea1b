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

}  // namespace

// D⁻² holds the absolute row sums of the matrix, so |H| <= 1, and a diagonal Hessian makes Z'HZ the identity.
//
// The diagonal W tells how far each of the Hessian's Gershgorin discs reaches below 0, relative to the farthest. With
// W = I the most concave part of a large model would slow the steps of all the others.
bool PrimalDualSystem::linearize(const Iterate& point, const Vector& diagonal) {
  shift_.begin_iteration(newton_);
  const Pattern& pattern = newton_.system().hessian_pattern;
  const int n = pattern.columns;
  Scratch::Loan sigma = scratch_.lend(n);
  Scratch::Loan scale = scratch_.lend(n);
  Scratch::Loan metric = scratch_.lend(n);
  ratio_.resize(bounds_.size());
  absolute_row_sums(pattern, point.hessian.values, scale, &team_);
  scale.head(point.hessian.row_norms.size()) += point.hessian.row_norms;
  const bool is_weighed = weighs_shift_ && !point.hessian.product && n >= least_weighed_variables;
  const double greatest_concavity = max_blocks(team_, n, [&](Block block) {
    for (int i = block.begin; i < block.end && is_weighed; ++i) {
      const double own = point.hessian.values[pattern.start[i]];
      metric[i] = scale[i] - std::abs(own) - own;
    }
    const Block part = bounds_.of(block);
    part(ratio_) = part(point.z).cwiseQuotient(part(point.distance));
    block(sigma).setZero();
    bounds_.add_to_diagonal(ratio_, sigma, part);
    if (diagonal.size() > 0) block(sigma) += block(diagonal);
    block(scale) += block(sigma);
    return is_weighed ? block(metric).maxCoeff() : 0;
  });

  const double floor = least_weight(scale);
  for_blocks(team_, n, [&](Block block) {
    if (greatest_concavity > 0) {
      block(metric) = (block(metric) / greatest_concavity).cwiseMax(least_shift_weight);
    } else {
      block(metric).setOnes();
    }
    block.from(shifted_variables_)(metric).setZero();
    block(scale) = (block(scale).array() + floor + shift_.expected() * block(metric).array()).sqrt().inverse();
    block(sigma).array() *= block(scale).array().square();
    block(metric).array() *= block(scale).array().square();
  });
  point_ = &point;
  return newton_.factorize(point.jacobian, point.hessian, scale, sigma, metric);
}

bool PrimalDualSystem::solve(const NewtonRhs& rhs, Direction& direction) {
  const Iterate& point = *point_;
  const Eigen::Index n = point.lagrangian_gradient.size();
  Scratch::Loan barrier_force = scratch_.lend(bounds_.size());
  Scratch::Loan gradient = scratch_.lend(n);
  for_blocks(team_, n, [&](Block block) {
    const Block part = bounds_.of(block);
    part(barrier_force) = part(rhs.target).cwiseQuotient(part(point.distance));
    block(gradient) = block(point.lagrangian_gradient);
    bounds_.subtract_transposed(barrier_force - (bounds_.damping() * rhs.mu) * bounds_.damping_weights(), gradient,
                                part);
  });
  const double absolute = rhs.mu > 0 && !bounds_.empty() ? distance_accuracy * std::sqrt(rhs.mu) : inf;
  const Accuracy accuracy{.relative = rhs.tolerance, .absolute = absolute, .is_probe = rhs.is_probe};
  Scratch::Loan residual = scratch_.lend(bounds_.empty() || rhs.is_probe ? 0 : n);
  if (!solve_with_growing_shift({gradient, rhs.h, 0, accuracy, residual.size() > 0 ? &residual : nullptr}, direction.x,
                                direction.y))
    return false;

  direction.distance.resize(bounds_.size());
  direction.z.resize(bounds_.size());
  // Near a bound, CG's small scaled residual is a large error in stationarity but a tiny one in complementarity.
  const bool has_residual = kind() == Step::sparse_qr && residual.size() > 0;
  return all_blocks(team_, n, [&](Block block) {
    const Block part = bounds_.of(block);
    bounds_.multiply(direction.x, direction.distance, part);
    part(direction.z) = part(barrier_force) - part(point.z) - part(ratio_).cwiseProduct(part(direction.distance));
    if (has_residual) bounds_.add_weighted_product(ratio_, residual.cwiseProduct(newton_.scale()), direction.z, part);
    return all_finite(part(direction.z));
  });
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
