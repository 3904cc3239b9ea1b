#include "method/kinks.hpp"

#include <algorithm>
#include <cmath>

#include "method/trial_point.hpp"
#include "problem/curvature.hpp"

namespace eipa {
namespace {

constexpr double short_step = 0.1;    // of the way that the bounds allow
constexpr double least_width = 1e-5;  // of the search for a jump, relative to the variables' magnitudes
constexpr int halvings = 14;          // of that search. A smooth slope's change shrinks with them, and a jump does not.
constexpr double lasting_share = 0.02;           // of the change, which a jump keeps through them all
constexpr double least_error = 1e-6;             // below this relative stationarity, a jump may be rounding
constexpr double least_unpredicted = 1e-3;       // relative to the change that the Hessian predicts
constexpr double secant_factor = 2;              // so that the next step stops short of the kink
constexpr double fading = 1.5;                   // of the curvature, at each step
constexpr double notable_change = 1e-10;         // relative to the objective's magnitude
constexpr int most_steps_without_decrease = 12;  // steps without one

}  // namespace

std::optional<Vector> Kinks::unpredicted_change(const Iterate& point, const Direction& direction, double length) {
  const std::optional<Iterate> probe = probe_gradient(form_, point, direction, length);
  if (!probe) return std::nullopt;
  const Vector step = probe->x - point.x;
  Vector predicted;
  multiply_hessian(form_.hessian_pattern(), point.hessian, step, predicted);
  const Vector rest = probe->lagrangian_gradient - point.lagrangian_gradient - predicted;
  return (rest.array().abs() > least_unpredicted * predicted.array().abs()).select(rest, 0);
}

std::optional<int> Kinks::find_jump(const Iterate& point, const Direction& direction, double length) {
  const double relative_length = max_norm(direction.x.cwiseQuotient(point.x.cwiseAbs().cwiseMax(1.0)));
  const double reach = std::max(length, least_width / relative_length);
  double from =
      -reach * form_.bounds().step_to_boundary(point.distance, -reach * direction.distance, cautious_fraction);
  double to = reach * form_.bounds().step_to_boundary(point.distance, reach * direction.distance, cautious_fraction);
  std::optional<Vector> before = unpredicted_change(point, direction, from);
  std::optional<Vector> after = unpredicted_change(point, direction, to);
  if (!before || !after) return std::nullopt;
  const auto rise = [&](const Vector& a, const Vector& b) { return (b - a).dot(direction.x); };
  const double whole = rise(*before, *after);
  if (!(whole > short_step * std::abs(stationarity_residual(form_, point).dot(direction.x)))) return std::nullopt;

  for (int halving = 0; halving < halvings; ++halving) {
    const double middle = (from + to) / 2;
    std::optional<Vector> between = unpredicted_change(point, direction, middle);
    if (!between) return std::nullopt;
    const bool is_in_first_half = rise(*before, *between) > rise(*between, *after);
    (is_in_first_half ? to : from) = middle;
    (is_in_first_half ? after : before) = std::move(between);
    if (rise(*before, *after) < lasting_share * whole) return std::nullopt;
  }
  int variable = 0;
  (*after - *before).head(form_.first_slack()).cwiseAbs().maxCoeff(&variable);
  return variable;
}

bool Kinks::watch(const Iterate& point, const Direction& direction, double length, double longest,
                  const Errors& errors) {
  if (were_found()) {
    curvature_ /= fading;
    const double change = form_.objective_scale() * std::abs(point.user_objective - last_objective_);
    idle_steps_ = change > notable_change * errors.objective_magnitude ? 0 : idle_steps_ + 1;
    if (idle_steps_ == 0) last_objective_ = point.user_objective;
    return false;
  }
  if (!form_.may_have_kinks()) return false;
  if (length > short_step * longest || errors.relative_stationarity <= least_error || !form_.has_exact_hessian())
    return false;
  // Smooth problems have short steps too, so each search that finds nothing doubles the wait for the next.
  if (++short_steps_ < next_search_ && length > 0) return false;
  next_search_ = 2 * short_steps_;
  variable_ = find_jump(point, direction, length);
  if (variable_) curvature_.setZero(form_.variables());
  return were_found();
}

bool Kinks::anticipate(const Iterate& point, const Direction& direction) {
  if (!were_found()) return false;
  const double length = form_.bounds().step_to_boundary(point.distance, direction.distance, usual_fraction);
  const std::optional<Vector> jump = unpredicted_change(point, direction, length);
  bool has_grown = false;
  for (int i = 0; jump && i < form_.first_slack(); ++i) {
    const double secant = direction.x[i] == 0 ? 0 : (*jump)[i] / (length * direction.x[i]);
    if (secant <= curvature_[i]) continue;
    curvature_[i] = secant_factor * secant;
    has_grown = true;
  }
  return has_grown;
}

bool Kinks::have_stalled() const { return idle_steps_ >= most_steps_without_decrease; }

}  // namespace eipa
