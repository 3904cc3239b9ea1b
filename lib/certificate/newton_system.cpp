#include "certificate/newton_system.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "certificate/feasibility.hpp"
#include "problem/curvature.hpp"
#include "step/weights.hpp"

namespace eipa::certificate {
namespace {

constexpr double accuracy = 1e-4;
constexpr double greatest_residual = 1e-2;
constexpr int most_sweeps = 12;
constexpr double faint_share = 1e-4;  // of the greatest scale: the scaled curvature is then under 1e-8

// Relative to a matrix whose norm is 1.
constexpr double least_exact_shift = 1e-13;
constexpr double least_differenced_shift = 1e-12;
constexpr double flat_share = 1e-2;  // of those
constexpr double shift_growth = 100;
constexpr double greatest_shift = 1e4;
constexpr double greatest_shift_for_convergence = 1e-6;  // more would hide a real curvature

}  // namespace

bool NewtonSystem::factorize(const Vector& jacobian, const HessianValues& hessian, const Vector& sigma) {
  jacobian_ = &jacobian;
  hessian_ = &hessian;
  sigma_ = sigma;
  shift_ = 0;
  is_plainly_convex_ = is_diagonally_dominant(form_.hessian_pattern(), hessian, sigma, conditioning_.typical_x);
  is_equilibrated_ = is_equilibrated_ || form_.rows() == 0;
  return scale_and_factorize();
}

// D⁻² holds the absolute row sums of the matrix. They add entries of different units, by the conditioning's magnitudes.
// Ruiz's iteration forgets those magnitudes, which could make a steep direction look flat and let a shift hide it.
bool NewtonSystem::scale_and_factorize() {
  const Vector& typical_x = conditioning_.typical_x;
  const int n = form_.first_slack();
  const auto row_sums = [&](const Vector& scale) {
    Vector sums;
    absolute_symmetric_product(form_.hessian_pattern(), hessian_->values, scale, sums, &form_.team());
    sums = (sums + sigma_.cwiseProduct(scale)).cwiseProduct(scale);
    if (hessian_->product) sums.head(n) += hessian_->row_norms.cwiseProduct(scale.head(n).cwiseAbs2());
    return sums;
  };
  Vector scale = typical_x / std::sqrt(conditioning_.objective);
  Vector sums = row_sums(scale);
  // The QR needs a floor under the weights, and a variable without curvature needs a weight.
  Vector floor = least_weight(sums) * scale.cwiseAbs2().cwiseInverse();
  if (form_.rows() == 0) floor = (sums.array() > 0).select(0, floor);
  for (int sweep = 1;; ++sweep) {
    sums += floor.cwiseProduct(scale).cwiseProduct(scale);
    scale.array() /= sums.array().sqrt();
    if (!is_equilibrated_ || sweep == most_sweeps || (sums.array() > 0.5 && sums.array() < 2).all()) break;
    sums = row_sums(scale);
  }
  return factorize_with(scale);
}

bool NewtonSystem::factorize_with(const Vector& scale) {
  return conditioning_.newton.factorize(*jacobian_, *hessian_, scale, sigma_.cwiseProduct(scale).cwiseProduct(scale),
                                        Vector::Ones(scale.size()));
}

bool NewtonSystem::cap_scale(const Vector& greatest) {
  Vector capped = scale();
  auto of_variables = capped.head(greatest.size());
  const Eigen::ArrayX<bool> is_faint = of_variables.array() > greatest.array();
  if (!is_faint.any()) return false;
  of_variables = is_faint.select(faint_share * greatest, of_variables);
  is_equilibrated_ = true;
  shift_ = least_shift();
  return factorize_with(capped);
}

bool NewtonSystem::raise_shift(double at_least) {
  if (!std::exchange(is_equilibrated_, true)) {
    if (!scale_and_factorize()) return false;
    at_least = 0;  // it was for the old scale
  }
  shift_ = std::max({shift_growth * shift_, least_shift(), at_least});
  return shift_ <= greatest_shift;
}

double NewtonSystem::least_shift() const {
  return form_.functions().hessian.takes_differences() ? least_differenced_shift : least_exact_shift;
}

bool NewtonSystem::solve(const Vector& r, const Vector& h, Vector& dx, Vector& dy) {
  while (!interruption_.is_due()) {
    const StepOutcome outcome = conditioning_.newton.solve({r, h, shift_, {.relative = accuracy}}, dx, dy);
    if (outcome.kind == StepOutcome::solved && has_converged(r, dx, dy)) return true;
    if (outcome.kind != StepOutcome::needs_shift && shift_ >= greatest_shift_for_convergence) break;
    if (!raise_shift(2 * outcome.least_shift)) break;
  }
  return false;
}

bool NewtonSystem::has_converged(const Vector& r, const Vector& dx, const Vector& dy) const {
  const Vector step = dx.cwiseQuotient(scale());
  Vector hessian_product;
  conditioning_.newton.system().multiply(shift_, step, hessian_product);
  Vector rest = r;
  add_product(form_.jacobian_pattern(), *jacobian_, dy, rest, &form_.team());
  const double residual = (rest.cwiseProduct(scale()) + hessian_product).norm();
  if (residual <= greatest_residual * (r.cwiseProduct(scale()).norm() + hessian_product.norm())) return true;
  rest.setZero();
  add_absolute_product(form_.jacobian_pattern(), *jacobian_, dy, rest, &form_.team());
  return residual <= rounding_share * (step.norm() + rest.cwiseProduct(scale()).norm());
}

bool NewtonSystem::shift_if_flat(const Vector& dx, double curvature) {
  if (is_shifted() || curvature > flat_share * least_shift() * dx.cwiseQuotient(scale()).squaredNorm()) return false;
  return raise_shift(0);
}

std::optional<Eigenpair> NewtonSystem::leftmost() {
  std::optional<Eigenpair> lowest =
      conditioning_.newton.leftmost(is_plainly_convex_ ? CurvatureUse::report : CurvatureUse::optimality);
  if (lowest) lowest->vector.array() *= scale().array();
  return lowest;
}

}  // namespace eipa::certificate
