#pragma once

#include "problem/standard_form.hpp"

namespace eipa {

/// What one point tells of a problem's units, in the form's present ones. The slacks play no part.
/// A *term* is what a function changes by when one variable moves by its magnitude.
struct DerivativeTerms {
  DerivativeTerms(const StandardForm& form, const Iterate& point);

  /// These take a Hessian's evaluation each, and learn nothing if that has no entries or fails.
  void add_objective_curvature(StandardForm& form, const Vector& x);
  void add_constraint_curvature(StandardForm& form, const Vector& x, const Vector& typical_x);

  /// Each row's largest term, or its gap if that is larger.
  [[nodiscard]] Scratch::Loan largest_row_terms(const Vector& typical_x) const;
  /// Each variable's largest term in the objective, of first or second order.
  [[nodiscard]] Scratch::Loan objective_terms(const Vector& typical_x) const {
    return objective_terms(typical_x, objective_hessian);
  }
  [[nodiscard]] Scratch::Loan objective_terms(const Vector& typical_x, const Vector& hessian) const;
  /// How far each variable must move to matter relative to the terms of those whose magnitude is known, which is not 0.
  /// It is 0 for a variable of which nothing tells.
  [[nodiscard]] Vector influence_lengths(const Vector& known) const;
  /// Whether each variable is known to have no second derivative here.
  [[nodiscard]] Eigen::ArrayX<bool> is_linear() const;
  /// How far each variable can move before its own curvature outweighs a row.
  [[nodiscard]] Vector curvature_lengths() const;

  Scratch& scratch;
  const Pattern& jacobian_pattern;
  const Pattern& hessian_pattern;
  const Vector& gradient;
  const Vector* jacobian;
  Eigen::Index variables;
  bool lacks_curvature = false;  ///< An evaluation that was asked for gave none.
  Scratch::Loan row_gaps;        ///< How far each row's value is from its nearest bound.
  Vector objective_hessian;      ///< Empty unless it was added, as is the next.
  Vector constraint_hessian;     ///< Of the sum of the rows, each divided by its magnitude.
};

}  // namespace eipa
