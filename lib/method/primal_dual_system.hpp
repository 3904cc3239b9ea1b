#pragma once

#include "method/shift.hpp"
#include "problem/bound_set.hpp"
#include "problem/iterate.hpp"

namespace eipa {

/// The relative residual of a solve that only corrects another.
inline constexpr double correction_accuracy = 1e-6;

struct Direction {
  Vector x;
  Vector y;
  Vector z;
  Vector distance;
};

/// The right-hand side of Newton's equations: distance·z = target for each bound, and ∇h'dx = -h.
struct NewtonRhs {
  const Vector& h;
  const Vector& target;
  double mu = 0;
  double tolerance = 1e-10;
  bool is_probe = false;  ///< It will not be taken, so dy may be missing.
};

/// The primal-dual Newton system at one iterate, with the bound multipliers eliminated:
///
///     [ ∇²l + Σ + shift·W   ∇h ] [ dx ]     [ ∇l - B'(target / distance) ]
///     [ ∇h'                 0  ] [ dy ] = - [ h                          ]       Σ = B' diag(z / distance) B
///
/// It raises the shift until the reduced Hessian is positive definite. W is diagonal, and greatest where ∇²l is
/// most concave. The step does not depend on the scaling D, which is chosen to make Z'HZ nearly the identity.
class PrimalDualSystem {
 public:
  /// The shift applies to the first `shifted_variables` only.
  PrimalDualSystem(ScaledNewton& newton, const BoundSet& bounds, int shifted_variables,
                   const Interruption& interruption)
      : newton_(newton), bounds_(bounds), shifted_variables_(shifted_variables), interruption_(interruption) {}

  /// The iterate must stay as it is while directions are computed. False if the matrix overflows.
  /// `diagonal`, unless it is empty, is added to the Hessian's.
  bool linearize(const Iterate& point, const Vector& diagonal = {});
  /// False if the step solver failed or was interrupted.
  bool solve(const NewtonRhs& rhs, Direction& direction);
  /// The shortest step that changes the linearised constraints by -h, from the factors at hand.
  bool correct(const Vector& h, Direction& direction);
  /// The multipliers y that fit the point's gradient and z best.
  bool estimate_multipliers(const Iterate& point, Vector& y);

  /// Without this, W is I.
  void weigh_shift_by_concavity() { weighs_shift_ = true; }
  Shift& shift() { return shift_; }
  /// Frees the factors, while another system is in use.
  void release() { newton_.release(); }
  /// Changes to a more robust step solver, if there is one that is affordable. The point must be linearised again.
  bool become_sturdier() { return newton_.become_sturdier(); }
  [[nodiscard]] Step kind() const { return newton_.kind(); }

  /// The reduced Hessian's smallest eigenvalue in the scaled variables, and as `vector` its step dx.
  std::optional<Eigenpair> curvature();

 private:
  bool solve_with_growing_shift(StepRequest request, Vector& dx, Vector& dy);

  ScaledNewton& newton_;
  Scratch& scratch_ = newton_.scratch();
  Team& team_ = scratch_.team();
  const BoundSet& bounds_;
  int shifted_variables_;
  const Interruption& interruption_;
  const Iterate* point_ = nullptr;
  Shift shift_;
  bool weighs_shift_ = false;

  Vector ratio_;  // z / distance
};

}  // namespace eipa
