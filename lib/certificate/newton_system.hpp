#pragma once

#include <optional>

#include "certificate/slack_form.hpp"
#include "step/scaled_newton.hpp"

namespace eipa::certificate {

/// What conditions the certificate's linear algebra. No test is measured against it: a poor one can only make a solve
/// fail, or a search take longer.
struct Conditioning {
  ScaledNewton& newton;  ///< Analysed for the problem's patterns. Its factors are replaced.
  Vector typical_x;      ///< Rough magnitudes of the variables and the slacks,
  double objective = 1;  ///< and of the objective.
};

/// Newton's equations at one point, with the bound multipliers eliminated:
///
///     [ ∇²l + Σ   ∇h ] [ dx ]     [ r ]
///     [ ∇h'       0  ] [ dy ] = - [ h ]
///
/// They have no shift unless the reduced Hessian is singular or indefinite, and then the least that serves.
class NewtonSystem {
 public:
  NewtonSystem(const SlackForm& form, const Conditioning& conditioning, const Interruption& interruption)
      : form_(form), conditioning_(conditioning), interruption_(interruption) {}

  /// `sigma` is the diagonal of Σ. The other two must outlive the solves. False if the matrix overflows.
  bool factorize(const Vector& jacobian, const HessianValues& hessian, const Vector& sigma);
  /// False unless the true residual of the first equations has become small.
  bool solve(const Vector& r, const Vector& h, Vector& dx, Vector& dy);
  /// Takes the least shift if the curvature along this step is too small to be told from zero. True if it did.
  bool shift_if_flat(const Vector& dx, double curvature);
  /// D makes a curvature look like any other, however faint it is. This lowers the entries of D that are over these, so
  /// that their variables look flat. False if there are none.
  bool cap_scale(const Vector& greatest);
  /// False if it can grow no more.
  bool raise_shift(double at_least);

  [[nodiscard]] bool is_shifted() const { return shift_ > 0; }
  /// dx'·shift·dx.
  [[nodiscard]] double shift_energy(const Vector& dx) const { return shift_ * dx.cwiseQuotient(scale()).squaredNorm(); }
  /// D, which brings the matrix to a norm of about 1.
  [[nodiscard]] const Vector& scale() const { return conditioning_.newton.scale(); }
  /// Diagonal dominance shows that no direction has negative curvature.
  [[nodiscard]] bool is_plainly_convex() const { return is_plainly_convex_; }
  /// The smallest eigenvalue of the reduced Hessian in the variables D⁻¹dx, with its step dx. Nothing if the
  /// constraints leave no freedom.
  std::optional<Eigenpair> leftmost();

 private:
  bool scale_and_factorize();
  bool factorize_with(const Vector& scale);
  [[nodiscard]] bool has_converged(const Vector& r, const Vector& dx, const Vector& dy) const;
  [[nodiscard]] double least_shift() const;

  const SlackForm& form_;
  const Conditioning& conditioning_;
  const Interruption& interruption_;
  const Vector* jacobian_ = nullptr;
  const HessianValues* hessian_ = nullptr;
  Vector sigma_;
  double shift_ = 0;
  bool is_equilibrated_ = false;
  bool is_plainly_convex_ = false;
};

}  // namespace eipa::certificate
