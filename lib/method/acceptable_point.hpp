#pragma once

#include <optional>

#include "method/verdict.hpp"

namespace eipa {

/// Keeps the point of least error among those that look acceptable. If progress ends before a point is solved, it is
/// put to the certificate.
class AcceptablePoint {
 public:
  explicit AcceptablePoint(const Options& options) : options_(options) {}

  void consider(const Point& point, const Errors& errors);
  /// Follows the form into new units.
  void convert(const StandardForm& form, const Scaling& from) {
    if (point_) form.convert(from, *point_);
  }
  [[nodiscard]] bool exists() const { return point_.has_value(); }
  /// Many iterations have passed without halving the least error.
  [[nodiscard]] bool has_lasted() const { return point_ && idle_iterations_ >= options_.acceptable_iterations; }
  void wait_again() { idle_iterations_ = 0; }
  /// The last step changed the objective by no more than `acceptable_objective_change`.
  [[nodiscard]] bool is_steady() const { return is_steady_; }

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
  bool is_steady_ = true;
};

}  // namespace eipa
