#pragma once

#include <optional>

#include "method/line_search.hpp"
#include "method/trial_point.hpp"

namespace eipa {

/// After many shortened steps, lets a few whole ones go unchecked. If they do not beat the point where that began, the
/// search returns there. The counts are Wächter and Biegler's.
class Watchdog {
 public:
  /// The point has passed unchecked, and may yet be taken back.
  [[nodiscard]] bool is_watching() const { return saved_.has_value(); }
  [[nodiscard]] bool is_needed(const LineSearch& search) const { return saved_ || search.shortened_steps() >= trigger; }
  void dismiss() { saved_.reset(); }

  /// Stands in for LineSearch::find_step. Where there is no step, the point and direction are the saved ones.
  std::optional<StepRecord> advance(StandardForm& form, LineSearch& search, Iterate& point, Direction& direction,
                                    const NewtonRhs& rhs, const LineSearch::Origin& origin) {
    if (!saved_) saved_ = Saved{point, direction, origin, 0};
    const LineSearch::Verdict verdict = search.try_whole(point, direction, origin.longest, saved_->origin);
    const bool succeeds = LineSearch::is_accepted(verdict);
    if (succeeds || (verdict != LineSearch::Verdict::no_value && ++saved_->steps <= most_unchecked_steps)) {
      const std::optional<StepRecord> step = search.take(point, direction, origin.longest, saved_->origin, verdict);
      if (step && succeeds) dismiss();
      if (step) return step;
    }
    Saved saved = std::move(*saved_);
    dismiss();
    static_cast<Point&>(point) = std::move(saved.point);
    direction = std::move(saved.direction);
    saved.origin.longest /= 2;
    return differentiate(form, point) ? search.backtrack(point, direction, rhs, saved.origin, false) : std::nullopt;
  }

 private:
  static constexpr int trigger = 10;
  static constexpr int most_unchecked_steps = 3;

  struct Saved {
    Point point;
    Direction direction;
    LineSearch::Origin origin;
    int steps;
  };
  std::optional<Saved> saved_;
};

}  // namespace eipa
