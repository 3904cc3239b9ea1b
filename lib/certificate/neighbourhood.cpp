#include "certificate/neighbourhood.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>
#include <vector>

#include "derivatives/noise.hpp"

namespace eipa::certificate {
namespace {

constexpr double clearly_positive = 1e-10;
constexpr double strongly_negative = -1e-2;
constexpr double secant_length = 100;  // in the steps over which the objective rises, to clear the rounding of x
constexpr int most_valley_corrections = 4;
constexpr int most_branches = 20;
constexpr double converging_share = 1e-2;  // of the first correction
constexpr double long_growth = 16;
constexpr double valley_growth = 4;
constexpr int most_flat_directions = 6;

// Lengths of steps, as Probe::relative_length measures them.
constexpr double rounding_length = 1e-10;
constexpr double first_length = 1e-6;
constexpr double first_long_length = 1e-3;
constexpr double branch_length = 1e-2;
constexpr double flat_length = 0.1;

}  // namespace

/// That of stationarity, for the multipliers after Newton's step.
bool Neighbourhood::find_residual(Iterate& at, Vector& residual) {
  if (!form_.differentiate(at)) return false;
  residual = std::exchange(at.gradient, {});
  add_product(form_.jacobian_pattern(), std::exchange(at.jacobian, {}), gap_.y, residual, &form_.team());
  form_.bounds().subtract_transposed(gap_.z, residual);
  return true;
}

bool Neighbourhood::solve(const Vector& residual, Vector& dx) {
  Vector dy;
  const bool is_solved = system_.solve(residual, Vector::Zero(form_.rows()), dx, dy);
  has_failed_to_solve_ = has_failed_to_solve_ || !is_solved;
  return is_solved;
}

std::optional<BetterPoint> Neighbourhood::follow_newton_step() {
  std::optional<BetterPoint> better = probe_.lengthen(probe_.point(), gap_.dx).better;
  return better ? better : probe_.shorten(gap_.dx / 4);
}

// The first correction settles the directions in which the model is right, so the second points along those in which it
// is not: a valley, a plateau, or what a shift or the end of CG has left.
//
// A shift gives all flat directions one curvature, and the steepest of them then hides the rest. So conjugate gradients
// go on from there, with the curvatures that the long steps of the probe show, and which no rounding of the Hessian
// limits.
std::optional<BetterPoint> Neighbourhood::follow_second_correction(double allowed_decrease) {
  Iterate base;
  Vector residual;
  if (!Probe::move(form_, probe_.point(), gap_.dx, base) || !find_residual(base, residual))
    return probe_.shorten(gap_.dx);
  std::vector<std::pair<Vector, Vector>> secants;  // steps, and the changes of the residual over them
  for (Vector dx; solve(residual, dx);) {
    if (secants.empty() && std::abs(residual.dot(dx)) > allowed_decrease) {  // the first has left the model's reach
      if (std::optional<BetterPoint> better = follow_newton_step()) return better;
    }
    for (const auto& [step, change] : secants) dx -= change.dot(dx) / change.dot(step) * step;
    const double slope = residual.dot(dx);
    if (!(probe_.relative_length(dx) > 0) || (slope >= 0 && !secants.empty())) break;
    // Where Newton's method is converging, a few long steps confirm its model.
    const double relative_length = probe_.relative_length(dx);
    const bool is_converging =
        !system_.is_shifted() &&
        relative_length <= std::max(converging_share * probe_.relative_length(gap_.dx), rounding_length);
    const double first = is_converging ? first_long_length : first_length;
    // Shorter steps could change nothing that matters.
    const double length =
        std::max(1.0, std::min(std::sqrt(probe_.least_decrease() / std::abs(slope)), first / relative_length));
    Probe::Search search =
        probe_.lengthen(base, length * dx, system_.is_shifted() ? length * slope : 0, is_converging ? long_growth : 2);
    if (search.better) return std::move(search.better);
    if (!system_.is_shifted() || search.risen.size() == 0 || std::ssize(secants) + 1 == most_flat_directions) break;

    Iterate far;
    Vector change;
    if (!Probe::move(form_, base, secant_length * (search.risen - base.x), far) || !find_residual(far, change)) break;
    Vector step = far.x - base.x;
    change -= residual;
    if (!(change.dot(step) > 0)) break;
    if (!Probe::move(form_, base, -residual.dot(step) / change.dot(step) * step, far) || !find_residual(far, residual))
      break;
    base = std::move(far);
    secants.emplace_back(std::move(step), std::move(change));
  }
  return std::nullopt;
}

// A long step climbs the wall of a valley that is curved, or whose direction is a little off. A correction takes it
// back to the floor, from where it can grow again.
std::optional<BetterPoint> Neighbourhood::follow_valley(Vector step) {
  const Iterate& point = probe_.point();
  // Differences cannot tell a faint slope from none, so the search must then go as far as any slope could need.
  const double slope = form_.functions().callbacks.takes_differences() ? -std::numeric_limits<double>::min() : 0;
  const Vector along = step / step.cwiseQuotient(system_.scale()).norm();
  const Vector across = along.cwiseQuotient(system_.scale().cwiseAbs2());  // across'along = 1
  for (int correction = 0;; ++correction) {
    Probe::Search search = probe_.lengthen(point, step, slope, valley_growth);
    if (search.better || search.risen.size() == 0 || correction == most_valley_corrections)
      return std::move(search.better);
    if (correction > 0 && probe_.relative_length(search.risen - point.x) < 2 * probe_.relative_length(step))
      return std::nullopt;
    Iterate wall;
    wall.x = std::move(search.risen);
    Vector residual;
    Vector dx;
    Vector dy;
    if (!find_residual(wall, residual)) return std::nullopt;
    // The slope along the valley is left alone, since the least shift would make a huge step of it.
    residual -= residual.dot(along) * across;
    if (!system_.solve(residual, Vector::Zero(form_.rows()), dx, dy)) return std::nullopt;
    step = wall.x + dx - dx.dot(across) * along - point.x;
  }
}

std::optional<BetterPoint> Neighbourhood::follow_both_ways(const Vector& direction, double relative_length) {
  if (!(probe_.relative_length(direction) > 0)) return std::nullopt;
  const double downhill = probe_.point().lagrangian_gradient.dot(direction) > 0 ? -1 : 1;
  const Vector step = downhill * relative_length / probe_.relative_length(direction) * direction;
  for (const double sign : {1, -1}) {
    if (std::optional<BetterPoint> better = probe_.shorten(sign * step)) return better;
  }
  for (const double sign : {1, -1}) {
    if (std::optional<BetterPoint> better = follow_valley(2 * sign * step)) return better;
  }
  return std::nullopt;
}

std::optional<BetterPoint> Neighbourhood::follow_least_curvature(const Eigenpair& lowest, double negligible) {
  const double rise = lowest.value * std::pow(flat_length / probe_.relative_length(lowest.vector), 2);
  if (lowest.value > clearly_positive && rise > negligible && !system_.is_shifted()) return std::nullopt;
  if (std::optional<BetterPoint> better =
          follow_both_ways(lowest.vector, lowest.value < clearly_negative ? 1 : flat_length))
    return better;
  // Where several directions are flat, as for x·y·z at 0, the inverse mixes them all.
  Vector dx;
  if (!solve(scattered_vector(form_.variables(), 0).cwiseQuotient(system_.scale()), dx) ||
      !(probe_.relative_length(dx) > 0))
    return std::nullopt;
  if (std::optional<BetterPoint> better = follow_both_ways(dx, flat_length)) return better;
  // In a corner of the bounds, each way along it stops some variable.
  return probe_.shorten(form_.turned_inward(probe_.point().x, flat_length / probe_.relative_length(dx) * dx));
}

std::optional<BetterPoint> Neighbourhood::follow_faint_curvature(const Eigenpair& lowest, double negligible) {
  // With rows, the floor under the weights has kept such a curvature faint, or else it shows as negative.
  const bool may_hide = !system_.is_plainly_convex() && (form_.rows() == 0 || lowest.value < clearly_negative);
  if (!may_hide || !system_.cap_scale(probe_.magnitudes() / std::sqrt(negligible))) return std::nullopt;
  const std::optional<Eigenpair> flattest = system_.leftmost();
  return flattest ? follow_both_ways(flattest->vector, flat_length) : std::nullopt;
}

bool Neighbourhood::promises_fall(const Eigenpair& lowest, double notable) const {
  if (!form_.functions().hessian.takes_differences() || form_.rows() > 0 || lowest.value > strongly_negative)
    return false;
  const double length = first_long_length / probe_.relative_length(lowest.vector);
  const Vector room = form_.room(probe_.point().x);
  return (length * lowest.vector.array().abs() <= room.array()).all() && -lowest.value * length * length / 2 > notable;
}

// No derivative leads off a plateau on which a term has underflowed, such as that of exp(-t/τ) for a tiny τ.
std::optional<BetterPoint> Neighbourhood::leave_plateau(double negligible) {
  const Iterate& point = probe_.point();
  const Eigen::ArrayX<bool> is_in_a_row = form_.is_in_a_row();
  const Vector& units = form_.units();
  std::vector<int> idle;
  for (int j = 0; j < form_.first_slack(); ++j) {
    const double curvature =
        point.hessian.product ? point.hessian.row_norms[j] : point.hessian.values[form_.hessian_pattern().start[j]];
    const double magnitude = std::max(std::abs(point.x[j]), units[j]);
    const double effect = (std::abs(point.gradient[j]) + std::abs(curvature) * magnitude) * magnitude;
    if (!is_in_a_row[j] && effect <= negligible) idle.push_back(j);
  }
  for (int k = 0; k < std::min<int>(most_flat_directions, std::ssize(idle)); ++k) {
    if (std::optional<BetterPoint> better = probe_.scan({idle[k]})) return better;
  }
  return idle.size() > 1 ? probe_.scan(idle) : std::nullopt;
}

// Where the branches of x·y = 0 cross, the row has no gradient, and huge multipliers balance any slope along them.
std::optional<BetterPoint> Neighbourhood::leave_crossing(double vanishing) {
  const Iterate& point = probe_.point();
  const Pattern& pattern = form_.jacobian_pattern();
  const Vector& units = form_.units();
  const Vector slopes = form_.row_sums(point.jacobian, units);
  int tried = 0;
  for (int i = 0; i < form_.rows(); ++i) {
    for (int k = pattern.start[i]; k < pattern.start[i + 1] && slopes[i] <= vanishing && tried < most_branches; ++k) {
      const int j = pattern.row[k];
      if (point.gradient[j] == 0) continue;
      ++tried;
      const Vector step =
          -std::copysign(branch_length * units[j], point.gradient[j]) * Vector::Unit(form_.variables(), j);
      if (std::optional<BetterPoint> better = probe_.try_without_multipliers(step)) return better;
    }
  }
  return std::nullopt;
}

std::optional<int> find_concave_variable(const SlackForm& form, const Iterate& point) {
  const Eigen::ArrayX<bool> is_in_a_row = form.is_in_a_row();
  for (int j = 0; j < form.first_slack(); ++j) {
    const double curvature = point.hessian.values[form.hessian_pattern().start[j]];
    const double room = point.gradient[j] > 0 ? point.x[j] - form.box().lower[j] : form.box().upper[j] - point.x[j];
    if (!is_in_a_row[j] && -curvature * room > std::abs(point.gradient[j]) && point.gradient[j] != 0) return j;
  }
  return std::nullopt;
}

}  // namespace eipa::certificate
