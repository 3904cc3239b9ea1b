#include "method/shift.hpp"

#include <algorithm>
#include <utility>

namespace eipa {
namespace {

// Wächter and Biegler's.
constexpr double first_shift = 1e-4;
constexpr double least_shift = 1e-20;
constexpr double greatest_shift = 1e30;
constexpr double first_growth = 100;
constexpr double growth = 8;
constexpr double usual_decay = 3;

/// While the first shift tried keeps being enough, it may be far too large, so it falls faster and faster.
constexpr double decay_growth = 1.5;
constexpr double fastest_decay = 30;
/// A shift that only just flattens the curvature gives an endless step.
constexpr double clearance = 2;

// The last KKT factor predicts the next shift. One that clears the curvature narrowly gives long steps, and if it falls
// short that costs only a factorisation.
constexpr double predicted_clearance = 1.1;
constexpr double predicted_growth = 3;
constexpr double fastest_predicted_decay = 10;
constexpr double least_predicted_share = 0.03;  // of the last shift. Less is within the estimate's error of none.

}  // namespace

double Shift::expected() const { return was_needed_ ? last_ / usual_decay : 0; }

void Shift::begin_iteration(ScaledNewton& newton) {
  was_needed_ = value_ > 0;
  if (was_needed_) {
    decay_ = raises_ <= 1 ? std::min(decay_growth * std::max(decay_, usual_decay), fastest_decay) : usual_decay;
    last_ = value_;
  }
  const double needed = was_needed_ ? newton.needed_share_of_shift().value_or(0) : 0;
  is_predicted_ = needed > least_predicted_share;
  value_ = is_predicted_ ? last_ * std::max(predicted_clearance * needed, 1 / fastest_predicted_decay) : 0;
  raises_ = is_predicted_ ? 1 : 0;
}

bool Shift::raise(double at_least) {
  ++raises_;
  if (std::exchange(is_predicted_, false)) {
    value_ *= predicted_growth;
  } else if (value_ > 0) {
    value_ *= last_ == 0 && at_least <= 0 ? first_growth : growth;
  } else {
    value_ = last_ > 0 ? std::max(last_ / decay_, least_shift) : first_shift;
  }
  value_ = std::max(value_, at_least);
  return value_ <= greatest_shift;
}

bool Shift::raise_past(double least, ScaledNewton& newton) {
  const std::optional<Eigenpair> lowest = value_ == 0 ? newton.leftmost(CurvatureUse::shift) : std::nullopt;
  const double measured = lowest ? newton.system().flattening_shift(lowest->vector, lowest->value) : 0;
  return raise(clearance * std::max(least, measured));
}

}  // namespace eipa
