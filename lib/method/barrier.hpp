#pragma once

#include <algorithm>
#include <cmath>

#include "method/filter.hpp"
#include "method/residuals.hpp"

namespace eipa {

/// Chooses the barrier parameter mu.
///
/// The monotone rule lowers mu when its barrier problem is nearly solved. The adaptive rule is Mehrotra's, and hands
/// over to the monotone one whenever the iterates stop making progress (Nocedal, Wächter and Waltz, 2009).
class BarrierRule {
 public:
  BarrierRule(const StandardForm& form, const Options& options, Barrier rule);

  [[nodiscard]] double mu() const { return mu_; }
  [[nodiscard]] bool is_adapting() const { return is_adapting_; }
  /// About what mu will be for the next direction.
  [[nodiscard]] double expected(const Errors& errors) const;
  [[nodiscard]] bool is_at_floor(const Errors& errors) const { return form_.bounds().empty() || mu_ <= floor(errors); }

  /// Decides between the two rules, and lowers mu under the monotone one. `is_stalled` says that x has stopped moving.
  void update(const Point& point, const Errors& errors, bool is_stalled);
  /// The adaptive rule: a step with mu = 0 could go this `length`, and would leave this mean of distance·z.
  void follow_predictor(double mean_complementarity, double length, bool is_shifted, const Errors& errors);
  /// Changes to the monotone rule until its barrier problem is solved. False if that rule applied already.
  bool hold(const Errors& errors);

  /// Lowers the floor until the bounds leave no more than this gap, in the user's units. True if mu has then fallen.
  bool lower_floor_for_gap(double gap, const Errors& errors);

  /// Goes on from another value, after the point has jumped.
  void restart(double mu);
  /// The first point is replaced, so the ceiling is to suit the next.
  void start_anew() {
    ceiling_ = 0;
    progress_.clear();
  }
  /// The units have changed, and the objective by this factor.
  void rescale(double objective);
  /// With linear constraints a large mu only centres the iterates, so it may rise as far as the rule wants.
  void set_linear_constraints(bool are_linear) { has_linear_constraints_ = are_linear; }

 private:
  [[nodiscard]] double floor(const Errors& errors) const;
  [[nodiscard]] double ceiling() const { return has_linear_constraints_ ? inf : ceiling_; }
  bool has_progressed(const Point& point, const Errors& errors);

  const StandardForm& form_;
  const Options& options_;
  bool may_adapt_;
  bool is_adapting_;
  bool has_linear_constraints_ = false;
  double wanted_gap_ = inf;
  double mu_ = 0;
  double ceiling_ = 0;  // a large mu inflates the multipliers, and with them the Hessian of curved constraints
  Filter progress_;
};

/// The monotone rule, with the constants of Wächter and Biegler (2006): a barrier problem counts as solved at an error
/// of so many times mu, and is followed by this one.
inline constexpr double barrier_accuracy = 10;
inline double lowered_barrier(double mu) {
  constexpr double linear_rate = 0.2;
  constexpr double superlinear_power = 1.5;
  return std::min(linear_rate * mu, std::pow(mu, superlinear_power));
}

}  // namespace eipa
