#pragma once

#include <algorithm>
#include <optional>
#include <string>

#include "problem/bound_set.hpp"
#include "problem/functions.hpp"
#include "problem/iterate.hpp"
#include "problem/pushes.hpp"
#include "problem/scaling.hpp"
#include "problem/structure.hpp"
#include "problem/user_point.hpp"

namespace eipa {

/// A point in the user's units, which no later change of scale can spoil.
struct Answer {
  UserPoint point;
  Vector constraints;
  Vector sizes;
  double objective = 0;
  double violation = 0;
};

/// A row is on its bound if it is within this share of its terms from it.
inline constexpr double row_rounding = 1e-15;

struct StartRules {
  Pushes pushes{};
  bool keep_interior = false;  ///< Leave alone what is strictly inside already.
  int quasi_newton_memory = 1;
  Vector push_limits{};  ///< For each kept variable, or none: what the push is a share of at most, in the user's units.
  double final_barrier = 0;  ///< The option.
  bool resets_extras = false;
};

/// The user's problem as: minimise f(x) with h(x) = 0 and a <= x <= b, scaled.
///
/// An evaluation returns false if a value that matters is not finite, and `failure()` then names it.
class StandardForm {
 public:
  /// The problem must be valid, and outlive this object. Its bounds and start may change between solves.
  StandardForm(const Problem& problem, const HessianPlan& plan, Context& context);
  /// True if it also serves the problem's present bounds, and this plan.
  [[nodiscard]] bool fits(const HessianPlan& plan) const {
    return plan == layout_.plan && Selection(problem_) == layout_;
  }

  [[nodiscard]] int variables() const { return layout_.jacobian.pattern.rows; }
  [[nodiscard]] int constraints() const { return layout_.jacobian.pattern.columns; }
  [[nodiscard]] int first_slack() const { return static_cast<int>(layout_.variables.size()); }
  [[nodiscard]] int first_slack_bound() const { return bounds_.first_from(first_slack()); }
  [[nodiscard]] bool has_surplus_rows() const { return constraints() > variables(); }
  [[nodiscard]] const Pattern& jacobian_pattern() const { return layout_.jacobian.pattern; }
  [[nodiscard]] const Pattern& hessian_pattern() const { return layout_.hessian.pattern; }
  [[nodiscard]] const Vector& lower() const { return lower_; }
  [[nodiscard]] const Vector& upper() const { return upper_; }
  [[nodiscard]] const BoundSet& bounds() const { return bounds_; }
  /// -1 to maximise, and 1 to minimise.
  [[nodiscard]] double sense() const { return problem_.sense == Sense::maximize ? -1 : 1; }
  /// The positive factor between the user's objective and f.
  [[nodiscard]] double objective_scale() const { return scaling_.objective; }
  /// What each bound's distance·z is at a solution, scaled. It is 0 unless the user asks for a barrier problem.
  [[nodiscard]] double final_barrier() const { return bounds_.empty() ? 0 : scaling_.objective * final_barrier_; }
  [[nodiscard]] const Scaling& scaling() const { return scaling_; }
  /// What 1 in each variable and slack is, in the user's units.
  [[nodiscard]] Vector units() const;
  /// The magnitude that each variable has however near zero it is, scaled. The slacks have none.
  [[nodiscard]] const Vector& least_magnitudes() const { return least_magnitudes_; }
  /// Each variable's magnitude, or its least magnitude if that is more.
  [[nodiscard]] auto magnitudes_at(const Point& point) const { return point.x.cwiseAbs().cwiseMax(least_magnitudes_); }
  /// The terms |c| + |J|·typical_x of one row, and of all. They are scaled, and leave the slacks out.
  [[nodiscard]] double row_terms(const Iterate& point, const Vector& typical_x, int row) const {
    const Pattern& pattern = jacobian_pattern();
    double sum = scaling_.rows[row] * (std::abs(row_value(point, row)) + fixed_terms_[row]);
    for (int k = pattern.start[row]; k < pattern.start[row + 1] && pattern.row[k] < first_slack(); ++k)
      sum += std::abs(point.jacobian[k] * typical_x[pattern.row[k]]);
    return sum;
  }
  [[nodiscard]] Scratch::Loan row_terms(const Iterate& point, const Vector& typical_x) const;

  /// Takes these units, and the least magnitudes in the user's. Every point must then be started or converted.
  void set_units(Scaling scaling, const Vector& least_magnitudes);
  /// Moves the start inside the bounds, and evaluates the functions and their gradients. Multipliers that the start
  /// lacks are zero.
  bool start(const UserPoint& from, const StartRules& rules, Iterate& point);
  /// The last part of that, to be repeated in new units: places the slacks, and takes the multipliers.
  void complete_start(const UserPoint& from, const StartRules& rules, Iterate& point);
  /// Changes the units in the middle of a run. The point keeps its gradients, and needs a new Hessian.
  void rescale(Scaling scaling, Iterate& point);
  /// Carries a point from earlier units to the present ones.
  void convert(const Scaling& from, Point& point) const;
  /// The range of a kept variable, and of a row, in the user's units.
  [[nodiscard]] Bounds user_range(int variable) const { return variable_range(problem_, layout_.variables[variable]); }
  [[nodiscard]] Bounds row_range(int row) const { return effective(problem_.constraint_bounds[layout_.rows[row]]); }
  [[nodiscard]] double row_value(const Point& point, int row) const {
    return point.user_constraints[layout_.rows[row]];
  }
  [[nodiscard]] const Selection& selection() const { return layout_; }
  [[nodiscard]] const Problem& problem() const { return problem_; }
  [[nodiscard]] Functions& functions() { return functions_; }
  [[nodiscard]] Scratch& scratch() const { return scratch_; }
  [[nodiscard]] Team& team() const { return scratch_.team(); }
  /// Throws Interrupted if the solve is overdue.
  void enforce_limits() const { functions_.callbacks.interruption().enforce(); }

  /// The number of a model's extra variables, if this attempt resets them. They are the last before the slacks, and
  /// have the last rows.
  [[nodiscard]] int exact_extras() const { return exact_extras_; }
  /// Give a model's extra variables the values of their parts, and their rows the multipliers that cancel their slopes.
  /// Newton's step is then that of the model as written, which may be convex where the form with extra rows is not.
  void reset_extra_variables(Point& point);
  void reset_extra_multipliers(Iterate& point) const;

  bool evaluate_functions(Point& point);
  bool evaluate_gradients(Iterate& point);
  /// Those, and from them ∇l for the point's multipliers.
  bool evaluate_lagrangian_gradient(Iterate& point);
  /// The Lagrangian's, for the point's multipliers. The point's gradients must be current.
  bool evaluate_hessian(Iterate& point);
  /// weight·∇²f + Σ y[i]·∇²h[i]. False too if the Hessian is only approximated.
  bool evaluate_exact_hessian(const Vector& x, double weight, const Vector& y, HessianValues& hessian);
  /// The same, but it takes differences in that case.
  bool evaluate_true_hessian(const Vector& x, double weight, const Vector& y, HessianValues& hessian);
  /// The user's, or from differences.
  [[nodiscard]] bool has_exact_hessian() const { return !hessian_.is_approximated(); }
  /// None comes from differences or updates, so a point's can be had again.
  [[nodiscard]] bool has_given_derivatives() const {
    return !callbacks_.takes_differences() && !hessian_.takes_differences();
  }
  [[nodiscard]] bool has_hessian_entries() const { return layout_.plan.has_pattern(); }
  void update_lagrangian_gradient(Iterate& point) const;
  /// Moves each slack that has one bound to its constraint's value, where that is farther from the bound.
  /// This lowers both the violation and the barrier.
  void relax_slacks(Point& point) const;
  /// Gives each row whose slack has one bound at least that bound's multiplier, which at a solution it equals. With
  /// less, or the wrong sign, a convex row would bring the Hessian too little curvature, or a negative one.
  void raise_inequality_multipliers(Point& point) const;
  [[nodiscard]] Index points_evaluated() const { return points_evaluated_; }
  [[nodiscard]] const std::string& failure() const { return failure_; }
  /// False once two points of this run have given different Jacobians.
  [[nodiscard]] bool has_constant_jacobian() const { return !jacobian_constancy_.has_varied(); }
  /// Whether all rows are linear, if the problem's structure decides that.
  [[nodiscard]] std::optional<bool> declares_linear_rows() const;
  [[nodiscard]] bool may_have_kinks() const {
    return std::max(problem_.structure.objective, kind_of_rows_) > FunctionKind::smooth;
  }

  /// The largest violation of a constraint, in the user's units.
  [[nodiscard]] double violation(const Point& point) const;
  /// Names the constraints that are violated most.
  [[nodiscard]] std::string worst_rows(const Point& point) const;
  /// Leaves the multipliers of fixed variables zero and the stationarity unmeasured.
  void to_user(const Point& point, UserPoint& user) const;
  void write_answer(const Point& point, Answer& answer) const;
  /// Fills in what `to_user` leaves, from the user's own derivatives. It evaluates them unless they are at hand.
  void measure_stationarity(UserPoint& user);
  /// The largest product of a bound's or an inequality's multiplier and its distance from that bound. It follows
  /// `measure_stationarity`.
  [[nodiscard]] double complementarity(const UserPoint& user, const Vector& constraints, const Vector& typical_x) const;

 private:
  void place_slacks(const StartRules& rules, Point& point);
  void take_multipliers(const UserPoint& from, double least, Point& point) const;
  /// False if h is not finite.
  bool scale_functions(Point& point) const;
  bool scale_gradients(Iterate& point);
  void scale_bounds();
  /// Calls `visit(bound, row)` for the bound of each slack that has only one.
  void for_one_sided_slacks(const auto& visit) const;
  /// Writes the kept variables among the user's.
  void unscale(const Vector& x, Vector& user_x) const;
  void load(const Vector& x);
  void call_gradients(const Vector& user_x);
  /// The units have changed, or the run is new.
  void forget_constants();
  [[nodiscard]] double row_violation(const Point& point, int row) const;

  const Problem& problem_;
  Scratch& scratch_;
  Functions functions_;
  Callbacks& callbacks_ = functions_.callbacks;
  const Layout& layout_ = functions_.layout;
  HessianModel& hessian_ = functions_.hessian;
  double final_barrier_ = 0;  // in the user's units
  Scaling scaling_;
  Vector least_magnitudes_;
  Vector growth_;             // of each variable's unit since the start; empty until the first rescaling
  Vector start_;              // of the kept variables, in the user's units
  Vector targets_;            // the right-hand side of each equality, and 0 for a row with a slack
  std::vector<int> rounded_;  // the variables whose start or bounds the scaling has rounded
  Vector lower_;
  Vector upper_;
  BoundSet bounds_;
  std::string failure_;
  Index points_evaluated_ = 0;
  int exact_extras_ = 0;

  Vector loaded_;  // the x that the next stands for
  Vector user_x_;
  Vector user_y_;
  Vector user_gradient_;
  Vector user_jacobian_;
  Vector fixed_terms_;
  bool has_gradients_ = false;  // the two above are those at `user_x_`
  FunctionKind kind_of_rows_ = kind_of_rows(problem_, layout_);
  Constancy gradient_constancy_, jacobian_constancy_, hessian_constancy_;
  std::int64_t units_version_ = 1;
  Vector constant_hessian_;  // scaled, once it is confirmed
};

}  // namespace eipa
