#pragma once

#include <optional>
#include <string>

#include "method/primal_dual_system.hpp"
#include "method/residuals.hpp"

namespace eipa {

/// Deals with points at which a derivative jumps, as that of |x| does at 0.
///
/// Newton's steps become very short there, however far the other variables are from their optimum. So a variable whose
/// derivative has jumped gets the curvature that the secant shows, which holds it at its kink and lets the others go
/// on. That curvature fades while the variable meets no jump.
class Kinks {
 public:
  explicit Kinks(StandardForm& form) : form_(form) {}

  /// After a step along the direction, whose length is 0 if there was none, and at most `longest` for the bounds' sake.
  /// True if it has just found the first kink.
  bool watch(const Iterate& point, const Direction& direction, double length, double longest, const Errors& errors);
  /// Looks ahead along a direction, and gives curvature to the variables that would cross a kink. True if any did.
  bool anticipate(const Iterate& point, const Direction& direction);
  /// The units have changed.
  void forget_curvature() { curvature_.setZero(); }

  [[nodiscard]] bool were_found() const { return variable_.has_value(); }
  /// To be added to the Hessian's diagonal. Empty until a kink is found.
  [[nodiscard]] const Vector& curvature() const { return curvature_; }
  /// The objective has not fallen for many steps since then.
  [[nodiscard]] bool have_stalled() const;
  /// The variable whose derivative jumped first.
  [[nodiscard]] std::optional<int> variable() const { return variable_; }

 private:
  /// The change of ∇l over a step, less what the Hessian predicts.
  std::optional<Vector> unpredicted_change(const Iterate& point, const Direction& direction, double length);
  /// Searches by bisection, up to this length before and beyond the point.
  std::optional<int> find_jump(const Iterate& point, const Direction& direction, double length);

  StandardForm& form_;
  std::optional<int> variable_;
  Vector curvature_;
  int short_steps_ = 0;
  int next_search_ = 3;
  double last_objective_ = inf;  // in the user's units, when it last changed notably
  int idle_steps_ = 0;
};

}  // namespace eipa
