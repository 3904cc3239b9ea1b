#pragma once

#include "step/scaled_newton.hpp"

namespace eipa {

/// The multiple of I that makes the reduced Hessian positive definite. Each iteration first tries what Lanczos finds on
/// the last KKT factor, or else 0. It rises while solves meet negative curvature, as in Wächter and Biegler (2006).
class Shift {
 public:
  [[nodiscard]] double value() const { return value_; }
  /// It is greater than the last one that was needed.
  [[nodiscard]] bool has_risen() const { return value_ > last_; }
  /// What it is likely to be, before the first solve.
  [[nodiscard]] double expected() const;

  /// The last iteration's factors must still stand.
  void begin_iteration(ScaledNewton& newton);
  /// Makes the next directions shorter and closer to steepest descent. False if it can grow no more.
  bool raise(double at_least);
  /// The same after a solve that failed with this lower bound on the shift. Lanczos may know a better one.
  bool raise_past(double least, ScaledNewton& newton);
  /// The units have changed, and the objective by this factor.
  void rescale(double objective) {
    last_ *= objective;
    value_ *= objective;
  }

 private:
  double value_ = 0;
  double last_ = 0;  // the last that was not zero
  double decay_ = 0;
  int raises_ = 0;
  bool is_predicted_ = false;  // the value is what the last factors called for
  bool was_needed_ = false;    // in the last iteration
};

}  // namespace eipa
