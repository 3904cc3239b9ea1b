#pragma once

#include "method/filter.hpp"
#include "method/optimality.hpp"
#include "method/primal_dual_system.hpp"

namespace eipa {

/// Chooses the barrier parameter mu, and with it the direction of each iteration.
///
/// The monotone rule lowers mu when its barrier problem is nearly solved. The adaptive rule is Mehrotra's: it sees
/// how far a step with mu = 0 could go, and corrects for that step's second-order term. It hands over to the monotone
/// rule whenever the iterates stop making progress (Nocedal, Wächter and Waltz, 2009).
class BarrierRule {
 public:
  BarrierRule(const StandardForm& form, const Options& options, Barrier rule, double initial);

  [[nodiscard]] double mu() const { return mu_; }
  /// Goes on from another value, after the point or the scaling has jumped.
  void restart(double mu);
  /// With linear constraints a large mu only centres the iterates, so it may rise as far as the rule wants.
  void lift_ceiling() { ceiling_ = inf; }
  /// Holds mu at a safe value until its barrier problem is solved. False if it was held already.
  bool become_careful(const Errors& errors);
  [[nodiscard]] bool is_at_floor(const Point& point) const { return target_.size() == 0 || mu_ <= floor(point); }

  /// Decides between the two rules, and lowers mu under the monotone one. `stalled` says that x has stopped moving.
  void update(const Iterate& point, const Errors& errors, bool stalled);
  /// `hold` keeps mu as it is. False if the step solver failed.
  bool find_direction(PrimalDualSystem& system, const Iterate& point, const Errors& errors, bool hold,
                      Direction& direction);
  /// What that direction aims for.
  [[nodiscard]] Aim aim() const { return {excess_, target_, mu_, tolerance_, margin_}; }

 private:
  [[nodiscard]] double floor(const Point& point) const;
  bool has_progressed(const Point& point, const Errors& errors);
  bool predict_and_correct(PrimalDualSystem& system, const Iterate& point, const Errors& errors, Direction& direction);

  const StandardForm& form_;
  const Options& options_;
  bool may_adapt_;
  bool adapting_;
  double mu_;
  double ceiling_ = 0;  // a large mu inflates the multipliers, and with them the Hessian of curved constraints
  double tolerance_ = 0;
  double margin_ = 0;
  Filter progress_;
  Vector target_;
  Vector excess_;
};

}  // namespace eipa
