#pragma once

#include <cmath>
#include <limits>

namespace eipa {

/// Tells a crawl from progress, so that an attempt which gets nowhere gives way to the next before its time is up.
class Pace {
 public:
  /// So many steps that lower a measure by less than this share of itself are a crawl.
  struct Rule {
    int steps;
    double share;
  };
  static constexpr Rule of_objective{100, 1e-3};
  static constexpr Rule of_violation{100, 0.1};  ///< It should vanish, and an objective need not.
  /// Far fewer steps that gain nothing show that such multipliers will not settle.
  static constexpr Rule among_huge_multipliers{10, 1e-8};

  explicit Pace(Rule rule) : rule_(rule) {}

  /// Takes the measure after one more step.
  bool is_crawling(double measure) {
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
