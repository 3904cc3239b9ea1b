#pragma once

#include "linalg/sparse.hpp"

namespace eipa {

/// A primal-dual point of the standard form, with the function values there.
struct Point {
  Vector x;         ///< The variables that are not fixed, then the slacks.
  Vector y;         ///< The multipliers of h(x) = 0.
  Vector z;         ///< The multipliers of the BoundSet.
  Vector distance;  ///< From each bound of the BoundSet.

  double f = 0;
  Vector h;
  double user_objective = 0;
  Vector user_constraints;
};

/// A point and the derivatives there.
struct Iterate : Point {
  Vector gradient;                        ///< ∇f.
  Vector jacobian;                        ///< The values of ∇h, n x m.
  Vector lagrangian_gradient;             ///< ∇l = ∇f + ∇h y.
  HessianValues hessian;                  ///< ∇²l.
  std::int64_t constant_jacobian_in = 0;  ///< The version of the form's units, if the Jacobian serves every point.

  void free_derivatives() {
    for (Vector* each : {&gradient, &jacobian, &lagrangian_gradient, &hessian.values}) each->resize(0);
    constant_jacobian_in = 0;
  }
};

}  // namespace eipa
