#pragma once

#include <string_view>
#include <vector>

#include "sensitivity/linearization.hpp"
#include "step/scaled_newton.hpp"

namespace eipa::sensitivity {

inline constexpr std::string_view accuracy_hint = "; if it is only near that, a smaller tolerance tells";

/// The right-hand side of the linearised optimality conditions
///
///     H dx + J'dy + dz = -gradient
///     J dx - dc        = -constraints
///     d(value)         = prescribed                                   for each quantity that is held at a bound
///     d(multiplier)    = prescribed + barrier_curvature · d(value)    for each other one
struct Forcing {
  Vector gradient, constraints, prescribed;
};

/// Solves those conditions with the solver's own step, and no shift. The constraints' values are slack variables, and a
/// held quantity has the scale 0, so one analysis serves every choice of them.
class KktSystem {
 public:
  /// `sizes` are the variables'. The linearisation must outlive it.
  KktSystem(const Linearization& at, const Vector& sizes);

  /// Of all quantities.
  [[nodiscard]] const Vector& sizes() const { return sizes_; }

  /// The barrier's curvature is multiplier over distance, and zero if it is left out. Throws DegenerateSolution, as do
  /// the next two.
  void factorize(std::vector<bool> is_held, Vector barrier_curvature = {});
  [[nodiscard]] Quantities solve(const Forcing& forcing);
  /// By what share a solution would differ at a point that Newton's method has improved. Throws if that is more than
  /// `tolerated`, as it is in any units for a matrix that is singular at the exact solution.
  double uncertainty(const Linearization& improved, double tolerated);

 private:
  /// Such a row restricts nothing. It stays out of the system, where its slack's scale could be all but zero.
  [[nodiscard]] bool is_idle(Index row) const {
    return !is_held_[at_.n() + row] && barrier_curvature_[at_.n() + row] == 0;
  }
  /// What the multipliers must change by, to balance the first equation and to agree with dy.
  [[nodiscard]] Vector balancing(const Linearization& at, const Forcing& forcing, const Quantities& change) const;
  [[nodiscard]] Vector missed_rows(const Linearization& at, const Forcing& forcing, const Quantities& change) const;
  /// One step of iterative refinement. Its multipliers are those of the rows alone.
  [[nodiscard]] Quantities correction(const Linearization& at, const Forcing& forcing, const Quantities& change);
  [[nodiscard]] Quantities refine(const Forcing& forcing);
  [[nodiscard]] HessianValues hessian_values() const;
  [[nodiscard]] Vector jacobian_values() const;
  [[noreturn]] void fail_as_flat(const Vector& scaled_direction) const;
  [[noreturn]] void fail_as_dependent(const Vector& scaled_rows) const;

  const Linearization& at_;
  Assembly jacobian_, hessian_;
  Context context_;
  ScaledNewton newton_;
  Vector sizes_;
  double objective_unit_ = 1;  // The objective is divided by it, which gives the scaled Hessian a norm of 1.
  std::vector<bool> is_held_;
  Vector barrier_curvature_;
};

}  // namespace eipa::sensitivity
