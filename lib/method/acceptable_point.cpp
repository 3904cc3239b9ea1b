#include "method/acceptable_point.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace eipa {

void AcceptablePoint::consider(const Point& point, const Errors& errors) {
  // An objective that still falls shows that the small gradient was only a plateau.
  const double notable_fall = options_.acceptable_tolerance * errors.objective_magnitude;
  if (point_ && is_nearly_feasible(errors, options_) && point.f < point_->f - notable_fall) clear();

  const double change = std::abs(point.user_objective - std::exchange(last_objective_, point.user_objective));
  is_steady_ = change <= options_.acceptable_objective_change * std::max(1.0, std::abs(point.user_objective));
  // A point that is not kept sets the mark too, or a run of such points would count as progress for ever.
  idle_iterations_ = !point_ || errors.relative() < least_error_ / 2 ? 0 : idle_iterations_ + 1;
  least_error_ = point_ ? std::min(least_error_, errors.relative()) : errors.relative();
  if (!is_steady_ || !meets_acceptable_tolerances(errors, options_) || errors.relative() >= error_) return;
  point_ = point;
  error_ = errors.relative();
}

void AcceptablePoint::give(Point& point) {
  if (point_) point = std::move(*point_);
  clear();
}

void AcceptablePoint::clear() {
  point_.reset();
  error_ = inf;
}

}  // namespace eipa
