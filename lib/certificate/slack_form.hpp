#pragma once

#include <string>

#include "problem/bound_set.hpp"
#include "problem/functions.hpp"
#include "problem/iterate.hpp"

namespace eipa::certificate {

/// The problem as: minimise f(x) with h(x) = 0 and bounds on x, in the user's own units. Fixed variables and free rows
/// are left out, and a slack stands for the value of each inequality.
///
/// An evaluation returns false if a value that matters is not finite.
class SlackForm {
 public:
  explicit SlackForm(Functions& functions);

  [[nodiscard]] const Problem& problem() const { return functions_.problem; }
  [[nodiscard]] Functions& functions() const { return functions_; }
  [[nodiscard]] Team& team() const { return functions_.callbacks.team(); }
  [[nodiscard]] const Layout& layout() const { return functions_.layout; }
  [[nodiscard]] const Pattern& jacobian_pattern() const { return layout().jacobian.pattern; }
  [[nodiscard]] const Pattern& hessian_pattern() const { return layout().hessian.pattern; }
  [[nodiscard]] int variables() const { return jacobian_pattern().rows; }
  [[nodiscard]] int rows() const { return jacobian_pattern().columns; }
  [[nodiscard]] int first_slack() const { return static_cast<int>(layout().variables.size()); }
  [[nodiscard]] const Box& box() const { return box_; }
  [[nodiscard]] const BoundSet& bounds() const { return bounds_; }
  [[nodiscard]] Bounds row_range(int row) const { return effective(problem().constraint_bounds[layout().rows[row]]); }
  /// Each variable's unit where it is zero and so has no magnitude: that of the user's scale, or else 1. A slack has 0.
  [[nodiscard]] const Vector& units() const { return units_; }
  /// |x|, or the unit where that is more.
  [[nodiscard]] Vector magnitudes(const Vector& x) const;
  /// The distance to the nearer bound.
  [[nodiscard]] Vector room(const Vector& x) const;
  /// The step, with each part that would leave the bounds turned round.
  [[nodiscard]] Vector turned_inward(const Vector& x, const Vector& step) const;
  /// Whether each variable occurs in some row.
  [[nodiscard]] Eigen::ArrayX<bool> is_in_a_row() const;

  /// Takes the user's x, moved inside its bounds, and evaluates the functions. Each slack is as near its row's value as
  /// its bounds allow, so h holds the violations.
  bool place(const Vector& user_x, Point& point);
  /// With the slacks as they are.
  bool evaluate(Point& point);
  /// f and the rows' values, for an x without the slacks.
  double objective(const Vector& x);
  void row_values(const Vector& x, Vector& values);
  bool differentiate(Iterate& point, Callbacks::Effort effort = Callbacks::Effort::usual);
  /// The Lagrangian's, for the point's y.
  bool evaluate_hessian(Iterate& point);
  /// The errors that the last differences leave in ∇l.
  [[nodiscard]] Vector gradient_errors(const Vector& y) const;

  [[nodiscard]] const Vector& to_user(const Vector& x);
  /// How far a value of the row lies outside its range.
  [[nodiscard]] double violation(int row, double value) const {
    const auto [lower, upper] = row_range(row);
    return std::max({lower - value, value - upper, 0.0});
  }
  [[nodiscard]] double row_value(const Point& point, int row) const {
    return point.user_constraints[layout().rows[row]];
  }
  /// |J|·magnitudes, without the slacks.
  [[nodiscard]] Vector row_sums(const Vector& jacobian, const Vector& magnitudes) const;
  /// |c| + |J||x|.
  [[nodiscard]] Vector row_terms(const Point& point, const Vector& jacobian) const;
  [[nodiscard]] std::string describe_variable(int variable) const;
  [[nodiscard]] std::string describe_row(int row) const;

 private:
  [[nodiscard]] Vector user_multipliers(const Vector& y) const;
  void subtract_right_hand_sides(Point& point) const;

  Functions& functions_;
  double sense_;
  Box box_;
  BoundSet bounds_;
  Vector units_;
  Vector user_x_;
  Vector fixed_terms_;  // at the point that was differentiated last
};

}  // namespace eipa::certificate
