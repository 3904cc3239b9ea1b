#pragma once

#include <cmath>
#include <limits>

namespace eipa {

/// Detects that a measure has stopped falling, so that the next attempt can begin before this one's budget is spent.
class StallDetector {
 public:
  /// So many steps that lower a measure by less than this share of itself are a stall.
  struct Rule {
    int steps;
    double share;
  };
  static constexpr Rule of_objective{100, 1e-3};
  static constexpr Rule of_violation{100, 0.1};  ///< It should vanish, and an objective need not.
  /// Far fewer steps without a decrease show that such multipliers will not converge.
  static constexpr Rule among_huge_multipliers{10, 1e-8};

  explicit StallDetector(Rule rule) : rule_(rule) {}

  /// Takes the measure after one more step.
  bool has_stalled(double measure) {
    if (measure < mark_ - rule_.share * std::abs(mark_) || std::isinf(mark_)) {
      mark_ = measure;
      idle_steps_ = 0;
    }
    return ++idle_steps_ > rule_.steps;
  }
  void reset() { mark_ = std::numeric_limits<double>::infinity(); }

 private:
  Rule rule_;
  double mark_ = std::numeric_limits<double>::infinity();
  int idle_steps_ = 0;
};

}  // namespace eipa
