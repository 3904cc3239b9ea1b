#pragma once

#include <optional>

#include "certificate/feasibility.hpp"

namespace eipa::certificate {

/// |x|'|H||x| for these magnitudes, roughly if H is an operator.
double curvature_terms(const SlackForm& form, const HessianValues& hessian, const Vector& magnitudes);

/// The standard deviation of the objective's rounding errors near x, from about ten evaluations.
double measure_objective_noise(SlackForm& form, const Vector& x, double f);

/// Readers give a problem without an objective a constant one. A slope of zero at one point does not show that.
bool is_objective_constant(SlackForm& form, const Point& point);

/// What an error in the objective is compared with at one point. docs/statuses.md has the formulas.
class ObjectiveMeasure {
 public:
  /// The point has its Hessian. `row_terms` are |c| + |J||x|.
  ObjectiveMeasure(SlackForm& form, const Iterate& point, const Vector& row_terms, const Tolerances& tolerances,
                   double barrier);

  /// The limits on the decrease that Newton's step predicts, and on the whole duality gap.
  [[nodiscard]] double allowed_decrease() const { return tolerances_.relative * decrease_magnitude_ + excused(); }
  [[nodiscard]] double allowed_gap() const { return gap_allowance * tolerances_.relative * magnitude_ + excused(); }
  /// How far the objective's values may be off.
  [[nodiscard]] double noise() const { return predicted_noise_ + measured_noise_.value_or(0); }
  /// Noise beyond this leaves nothing to certify.
  [[nodiscard]] double greatest_noise() const { return greatest_noise_; }
  [[nodiscard]] bool is_too_noisy() const { return measured_noise_.value_or(0) > greatest_noise_; }
  /// The noise is too large for values alone to show that the gap is small.
  [[nodiscard]] bool hides_decreases() const;

  /// The point lies so far along a flat direction that the rounding of the Hessian's terms dwarfs the objective. A
  /// direction that is truly flat then looks like one that leads to a much better point.
  [[nodiscard]] bool is_lost_in_cancellation() const { return is_lost_in_cancellation_; }

  /// The objective's terms are so large that, if they cancel, their rounding matters.
  [[nodiscard]] bool may_be_noisy() const { return may_be_noisy_; }
  /// False if it has done so before.
  bool measure_noise();

 private:
  [[nodiscard]] double excused() const;

  SlackForm& form_;
  const Iterate& point_;
  Tolerances tolerances_;
  double magnitude_ = 0;
  double decrease_magnitude_ = 0;
  double unit_ = 0;
  double rounding_ = 0;  // the error that rounding x to doubles leaves
  double predicted_noise_ = 0;
  double greatest_noise_ = 0;
  bool may_be_noisy_ = false;
  bool is_lost_in_cancellation_ = false;
  std::optional<double> measured_noise_;
};

}  // namespace eipa::certificate
