#pragma once

#include "method/primal_dual_system.hpp"
#include "problem/standard_form.hpp"

namespace eipa {

/// A step of this many times the magnitude of x loses even linear constraints in its rounding.
inline constexpr double huge_linear_step = 1e10;

/// Fractions of the way to the boundary: that of a Newton step is Wächter and Biegler's, and other moves stay farther
/// off.
inline constexpr double usual_fraction = 0.99;
inline constexpr double greatest_fraction = 1 - 1e-10;
inline constexpr double cautious_fraction = 0.9;
inline double boundary_fraction(double mu) { return std::clamp(1 - mu, usual_fraction, greatest_fraction); }

/// The part of h that lies beyond the relaxation, and its 1-norm.
inline void excess_violation(Team& team, const Vector& h, const Vector& relaxation, Vector& excess) {
  assign(team, excess, h - h.cwiseMax(-relaxation).cwiseMin(relaxation));
}
inline double excess_norm(Team& team, const Vector& h, const Vector& relaxation) {
  return sum_blocks(team, h.size(),
                    [&](Block rows) { return (rows(h).array().abs() - rows(relaxation).array()).max(0.0).sum(); });
}

/// The derivative of f + mu times the barrier term, along a step.
inline double barrier_objective_slope(const StandardForm& form, const Iterate& point, const Direction& step,
                                      double mu) {
  return dot(form.team(), point.gradient, step.x) + mu * form.bounds().barrier_slope(point.distance, step.distance);
}

/// Sets the trial's x and distances to the point's plus a step, and evaluates the functions there. A model's extra
/// variables take the values of their parts, unless the step is meant to leave their rows violated.
bool move_primal(StandardForm& form, const Point& point, const Direction& direction, double length, Point& trial,
                 bool resets_extras = true);
/// The bound multipliers take their own longest step, whose length comes back, and stay within a wide band around
/// mu / distance.
double move_bound_multipliers(const StandardForm& form, const Point& point, const Direction& direction, double mu,
                              Point& trial);
/// A trial point with only x and ∇l, for the same multipliers. Nothing if it has no value.
std::optional<Iterate> probe_gradient(StandardForm& form, const Point& point, const Direction& direction,
                                      double length);
/// Evaluates the first and second derivatives, for the point's multipliers.
inline bool differentiate(StandardForm& form, Iterate& point) {
  return form.evaluate_lagrangian_gradient(point) && form.evaluate_hessian(point);
}

/// Swaps the two, and gives the point its new derivatives. If those are not finite, it undoes that and returns false.
/// Evaluating the old ones again is rare, and spares a second Jacobian and Hessian. With `damps_multipliers`, y may
/// keep only a share of its step.
bool exchange(StandardForm& form, Iterate& point, Point& trial, bool damps_multipliers = false);

}  // namespace eipa
