#pragma once

#include <optional>

#include "method/verdict.hpp"

namespace eipa {

/// Keeps the acceptable point of least error, which is the answer if progress ends before the point is solved.
class AcceptablePoint {
 public:
  explicit AcceptablePoint(const Options& options) : options_(options) {}

  /// `is_confirmed` has the last word on a point that would be kept.
  void consider(const Point& point, const Errors& errors, const std::function<bool()>& is_confirmed);
  /// Follows the form into new units.
  void convert(const StandardForm& form, const Scaling& from) {
    if (point_) form.convert(from, *point_);
  }
  [[nodiscard]] bool exists() const { return point_.has_value(); }
  /// Many iterations have passed without halving the least error.
  [[nodiscard]] bool has_lasted() const { return point_ && idle_iterations_ >= options_.acceptable_iterations; }

  /// Moves the point out, if there is one.
  void give(Point& point);
  void clear();

 private:
  const Options& options_;
  std::optional<Point> point_;
  double error_ = inf;
  double least_error_ = inf;  // of any point since the first was kept
  double last_objective_ = inf;
  Index idle_iterations_ = 0;
};

}  // namespace eipa
