#pragma once

#include <string>

#include "model/bound_set.hpp"
#include "model/callbacks.hpp"
#include "model/hessian_model.hpp"
#include "model/iterate.hpp"
#include "model/layout.hpp"

namespace eipa {

/// A point as the user sees it. As a start, it may lack the multipliers.
struct UserPoint {
  Vector x;
  Vector y;
  Vector zl;
  Vector zu;
  double stationarity = 0;

  [[nodiscard]] bool has_multipliers() const { return y.size() + zl.size() + zu.size() > 0; }
};

UserPoint start_of(const Problem& problem);

struct StartRules {
  double bound_push = 0.01;      ///< How far inside its bounds the start is moved, relative to their size.
  bool scale = true;             ///< Scale the objective and the rows down by their gradients at the start.
  double slack_widening = 1e-8;  ///< Gives the slacks an interior even where the constraints have none.
  bool keep_interior = false;    ///< Leave alone what is strictly inside already.
  int quasi_newton_memory = 1;
};

/// The user's problem as: minimise f(x) with h(x) = 0 and a <= x <= b, scaled.
///
/// An evaluation returns false if a value that matters is not finite, and `failure()` then names it.
class StandardForm {
 public:
  /// The problem must be valid, and outlive this object. Its bounds and start may change between solves.
  StandardForm(const Problem& problem, const HessianPlan& plan, Ledger& ledger);
  /// True if it also serves the problem's present bounds, and this plan.
  [[nodiscard]] bool fits(const HessianPlan& plan) const {
    return plan == layout_.plan && Selection(problem_) == layout_;
  }

  [[nodiscard]] int variables() const { return layout_.jacobian.pattern.rows; }
  [[nodiscard]] int constraints() const { return layout_.jacobian.pattern.columns; }
  [[nodiscard]] int first_slack() const { return static_cast<int>(layout_.variables.size()); }
  [[nodiscard]] const Pattern& jacobian_pattern() const { return layout_.jacobian.pattern; }
  [[nodiscard]] const Pattern& hessian_pattern() const { return layout_.hessian.pattern; }
  [[nodiscard]] const Vector& lower() const { return lower_; }
  [[nodiscard]] const Vector& upper() const { return upper_; }
  [[nodiscard]] const BoundSet& bounds() const { return bounds_; }
  /// The positive factor between the user's objective and f.
  [[nodiscard]] double objective_scale() const { return objective_scale_; }
  [[nodiscard]] const Vector& row_scales() const { return row_scales_; }

  /// Reads the bounds, moves the start inside them, chooses the scales and evaluates the functions and their
  /// gradients. Multipliers that the start lacks are zero.
  bool start(const UserPoint& from, const StartRules& rules, Iterate& point);
  [[nodiscard]] const Problem& problem() const { return problem_; }

  bool evaluate_functions(Point& point);
  bool evaluate_gradients(Iterate& point);
  /// The Lagrangian's, for the point's multipliers. The point's gradients must be current.
  bool evaluate_hessian(Iterate& point);
  /// Σ y[i]·∇²h[i]. False too if the Hessian is only approximated.
  bool evaluate_constraint_hessian(const Vector& x, const Vector& y, HessianValues& hessian);
  [[nodiscard]] bool has_exact_hessian() const { return hessian_.is_exact(); }
  void update_lagrangian_gradient(Iterate& point) const;
  /// Moves each slack that has one bound to its constraint's value, where that is farther from the bound.
  /// This lowers both the violation and the barrier.
  void relax_slacks(Point& point) const;
  [[nodiscard]] const std::string& failure() const { return failure_; }

  /// The largest breach of a constraint, in the user's units.
  [[nodiscard]] double violation(const Point& point) const;
  /// Names the constraints that are violated most.
  [[nodiscard]] std::string worst_rows(const Point& point) const;
  /// Leaves the multipliers of fixed variables zero and the stationarity unmeasured.
  void to_user(const Point& point, UserPoint& user) const;
  /// Fills in those two, from the user's own derivatives. It evaluates them unless they are at hand.
  void measure_stationarity(UserPoint& user);

 private:
  void place_slacks(const StartRules& rules, Point& point);
  void take_multipliers(const UserPoint& from, Point& point) const;
  void scale_functions(Point& point) const;
  bool scale_gradients(Iterate& point);
  bool evaluate_exact_hessian(const Vector& x, double weight, const Vector& y, HessianValues& hessian);
  void load(const Vector& x);
  void call_gradients(const Vector& user_x);
  [[nodiscard]] double breach(const Point& point, int row) const;

  const Problem& problem_;
  Callbacks callbacks_;
  Layout layout_;
  HessianModel hessian_;
  double sense_ = 1;
  double objective_scale_ = 1;
  Vector row_scales_;
  Vector targets_;  // the right-hand side of each equality, and 0 for a row with a slack
  Vector lower_;
  Vector upper_;
  BoundSet bounds_;
  std::string failure_;

  Vector user_x_;
  Vector user_y_;
  Vector user_gradient_;
  Vector user_jacobian_;
  Vector gradients_at_;  // the user's x for which the two above hold
};

}  // namespace eipa
