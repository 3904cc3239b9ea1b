#include "method/fallback.hpp"

#include <algorithm>
#include <cmath>

namespace eipa {

void Fallback::consider(const StandardForm& form, const Point& point, const Errors& errors) {
  // An objective that still falls shows that the small gradient was only a plateau.
  const double notable_fall = 1e-4 * std::max(form.objective_scale(), std::abs(point.f));
  if (point_ && errors.user_violation <= options_.violation_tolerance && point.f < point_->f - notable_fall) clear();

  idle_iterations_ = errors.overall() < 0.5 * error_ ? 0 : idle_iterations_ + 1;
  if (!is_acceptable(errors, options_) || errors.overall() >= error_) return;
  if (errors.overall() < 0.1 * error_) failures_ = 0;
  point_ = point;
  error_ = errors.overall();
}

void Fallback::give(Point& point) {
  if (point_) point = std::move(*point_);
  clear();
}

void Fallback::clear() {
  point_.reset();
  error_ = inf;
}

}  // namespace eipa
