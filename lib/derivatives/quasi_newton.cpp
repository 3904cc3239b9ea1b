#include "derivatives/quasi_newton.hpp"

#include <algorithm>
#include <cmath>

namespace eipa {

void QuasiNewton::multiply(const Vector& v, Vector& product) const { multiply_by_first(pairs_.size(), v, product); }

void QuasiNewton::multiply_by_first(std::size_t pairs, const Vector& v, Vector& product) const {
  product = sigma_ * v;
  for (std::size_t k = 0; k < pairs; ++k) {
    const Pair& pair = pairs_[k];
    product += pair.raising.dot(v) * pair.raising - pair.lowering.dot(v) * pair.lowering;
  }
}

void QuasiNewton::update(Vector step, Vector change) {
  constexpr double least_share = 0.2;  // of the curvature that B had along the step
  Vector expected;
  multiply(step, expected);
  const double old_curvature = step.dot(expected);
  double curvature = step.dot(change);
  if (!(old_curvature > 0) || !std::isfinite(curvature)) return;
  const bool is_damped = curvature < (pairs_.empty() ? 1e-10 : least_share) * old_curvature;
  if (is_damped) {
    const double weight = (1 - least_share) * old_curvature / (old_curvature - curvature);
    change = weight * change + (1 - weight) * expected;
    curvature = step.dot(change);
  }
  if (!(curvature > 1e-12 * step.norm() * change.norm())) return;

  if (std::ssize(pairs_) >= memory_) pairs_.pop_front();
  pairs_.push_back({std::move(step), change / std::sqrt(curvature), {}});
  sigma_ = sigma_for(pairs_.back());
  compute_lowerings();
}

void QuasiNewton::rescale(const Vector& sizes, double objective) {
  if (pairs_.empty()) return;
  for (Pair& pair : pairs_) {
    pair.step.array() /= sizes.array();
    pair.raising.array() *= std::sqrt(objective) * sizes.array();
  }
  sigma_ = sigma_for(pairs_.back());
  compute_lowerings();
}

/// The mean curvature along the step.
double QuasiNewton::sigma_for(const Pair& pair) {
  return std::clamp(std::pow(pair.step.dot(pair.raising), 2) / pair.step.squaredNorm(), 1e-12, 1e12);
}

void QuasiNewton::compute_lowerings() {
  for (std::size_t k = 0; k < pairs_.size(); ++k) {
    Pair& pair = pairs_[k];
    multiply_by_first(k, pair.step, pair.lowering);
    const double along = pair.step.dot(pair.lowering);
    if (along > 0 && std::isfinite(along)) {
      pair.lowering /= std::sqrt(along);
    } else {  // rounding has overwhelmed the older pairs
      pairs_.erase(pairs_.begin(), pairs_.begin() + static_cast<std::ptrdiff_t>(std::max<std::size_t>(k, 1)));
      k = static_cast<std::size_t>(-1);
    }
  }
}

}  // namespace eipa
