#pragma once

#include <string>

#include "base/vector.hpp"
#include "eipa/problem.hpp"

namespace eipa::sensitivity {

/// A point, or a change of one. The quantities are the variables and then the constraints, so that one rule serves the
/// bounds of both.
struct Quantities {
  Vector values;       ///< x and c.
  Vector multipliers;  ///< zu - zl and y.
};

Bounds range_of(const Problem& problem, Index quantity);
std::string describe_quantity(const Problem& problem, Index quantity);

/// The first derivatives of a problem at a point, in the user's units.
class FirstOrder {
 public:
  /// Takes x and the multipliers from the point. The problem must outlive it.
  FirstOrder(const Problem& problem, Quantities point);

  [[nodiscard]] const Problem& problem() const { return *problem_; }
  [[nodiscard]] Index n() const { return gradient_.size(); }
  [[nodiscard]] Index m() const { return point_.values.size() - n(); }
  [[nodiscard]] const Quantities& point() const { return point_; }
  [[nodiscard]] double objective() const { return objective_; }
  [[nodiscard]] const Vector& gradient() const { return gradient_; }
  [[nodiscard]] const Vector& jacobian() const { return jacobian_; }
  [[nodiscard]] double sign() const { return problem_->sense == Sense::minimize ? 1 : -1; }

  /// σ∇f + J'y.
  [[nodiscard]] Vector lagrangian_gradient() const;
  /// The sum of the magnitudes of its terms.
  [[nodiscard]] Vector gradient_terms() const;
  /// Entries that meet a zero of v need not be finite: a fixed variable may have an infinite slope.
  [[nodiscard]] Vector jacobian_times(const Vector& v) const;
  [[nodiscard]] Vector transposed_jacobian_times(const Vector& v) const;

 private:
  const Problem* problem_;
  Quantities point_;
  double objective_ = 0;
  Vector gradient_, jacobian_;
};

/// Those, and the Hessian of the Lagrangian.
class Linearization : public FirstOrder {
 public:
  Linearization(const Problem& problem, Quantities at);

  /// Empty if the problem has only products.
  [[nodiscard]] const Vector& hessian() const { return hessian_; }
  [[nodiscard]] Vector hessian_times(const Vector& v) const;

 private:
  Vector hessian_;
};

}  // namespace eipa::sensitivity
