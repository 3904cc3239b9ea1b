#pragma once

#include <optional>

#include "certificate/newton_system.hpp"

namespace eipa::certificate {

/// Newton's step from a point, and the bound on the objective's error that it gives.
///
/// After the step the quadratic model is stationary: ∇f + ∇²l dx + ∇h y = B'z. If that z is not negative, then by
/// Wolfe's duality the model has no value under f - (dx'∇²l dx / 2 + d'z - y'h) at any feasible point.
struct DualityGap {
  Vector dx{};
  Vector y{};  ///< After the step, as is the next.
  Vector z{};
  double decrease = 0;          ///< The part that comes from the curvature.
  double barrier_decrease = 0;  ///< dx'Σ dx / 2.
  double total = 0;
  /// A variable that the objective draws off its bound, if that has gone into the gap.
  std::optional<int> released{};
};

/// The step keeps each product of a distance and its multiplier as it is. A bound whose multiplier turns negative is
/// released, and the step is found again: near a wrongly active bound z/d is huge, and would hide any decrease. Nothing
/// if a solve fails. The system keeps the last factors.
std::optional<DualityGap> find_duality_gap(const SlackForm& form, NewtonSystem& system, const Iterate& point,
                                           double allowed_decrease, double allowed_gap);

/// For a barrier problem, whose gap is Newton's decrement.
std::optional<DualityGap> find_barrier_gap(const SlackForm& form, NewtonSystem& system, const Iterate& point,
                                           double barrier, double allowed_decrease);

/// The decrease that Newton's step would predict if the gradient were no more than these errors, of which there may be
/// none.
double find_hidden_decrease(const SlackForm& form, NewtonSystem& system, const Point& point,
                            const Vector& gradient_errors);

}  // namespace eipa::certificate
