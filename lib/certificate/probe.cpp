#include "certificate/probe.hpp"

#include <algorithm>
#include <cmath>

#include "certificate/objective_measure.hpp"

namespace eipa::certificate {
namespace {

constexpr double boundary_fraction = 0.99;
constexpr int most_doublings = 150;
constexpr int most_quarterings = 20;
constexpr int most_misses = 2;  // of decreases that the way back to the constraints undoes
constexpr int most_corrections = 8;
constexpr double tolerated_share = 1e-3;  // of a violation that would pass, so that no decrease comes from that
constexpr double least_scanned = 1e-15;
constexpr double greatest_scanned = 1e3;  // unless a variable is larger
constexpr double scan_factor = 2;
constexpr double clear_rise = 100;      // times the least decrease
constexpr double longest_length = 100;  // unless the objective is still falling
constexpr double longest_telling_length = 1e20;

}  // namespace

Probe::Probe(SlackForm& form, NewtonSystem& system, const Iterate& point, const Feasibility& feasibility,
             const Terms& terms, const Interruption& interruption)
    : form_(form),
      system_(system),
      point_(point),
      feasibility_(feasibility),
      terms_(terms),
      interruption_(interruption),
      magnitudes_(form.magnitudes(point.x).head(form.first_slack())) {}

bool Probe::move(SlackForm& form, const Point& from, const Vector& step, Point& trial) {
  const Box& box = form.box();
  assign(
      form.team(), trial.x,
      from.x +
          step.cwiseMax(boundary_fraction * (box.lower - from.x)).cwiseMin(boundary_fraction * (box.upper - from.x)));
  copy(form.team(), from.distance, trial.distance);
  form.bounds().for_parts([&](Block part) {
    form.bounds().add_weighted_product(Vector::Ones(from.distance.size()), trial.x - from.x, trial.distance, part);
  });
  return form.evaluate(trial);
}

double Probe::relative_length(const Vector& step) const {
  return max_norm(step.head(magnitudes_.size()).cwiseQuotient(magnitudes_));
}

/// Relative to the point's.
double Probe::barrier_objective(const Point& at) const {
  const double logarithms = terms_.barrier > 0 ? (at.distance.array() / point_.distance.array()).log().sum() : 0;
  return at.f - point_.f - terms_.barrier * logarithms;
}

/// Of the Lagrangian, which tells to second order what the objective would be back on the constraints.
double Probe::change(const Point& trial) const { return barrier_objective(trial) + point_.y.dot(trial.h - point_.h); }

double Probe::change_after(const Vector& step) {
  Point trial;
  return !interruption_.is_due() && move(form_, point_, step, trial) ? change(trial) : inf;
}

/// By its own gradients, and with room to spare.
bool Probe::passes_as_feasible(const Point& trial) {
  Tolerances tighter = terms_.tolerances;
  tighter.relative *= tolerated_share;
  for (int i = 0; i < form_.rows(); ++i) {
    if (form_.violation(i, form_.row_value(trial, i)) > tighter.relative) return false;
  }
  Iterate placed;
  return form_.place(Vector(form_.to_user(trial.x)), placed) && form_.differentiate(placed) &&
         Feasibility(form_, placed, tighter).holds();
}

std::optional<BetterPoint> Probe::confirm(Point trial) {
  const Vector no_slope = Vector::Zero(form_.variables());
  Vector dx;
  Vector dy;
  Point corrected;
  const double tolerance = terms_.tolerances.relative;
  double last_excess = inf;
  for (int round = 0; round <= most_corrections; ++round) {
    const Vector terms = form_.row_terms(trial, point_.jacobian);
    double excess = 0;     // of the worst violation over what is allowed
    double explained = 0;  // how much of the decrease the violation could explain
    for (int i = 0; i < form_.rows(); ++i) {
      const double violation = form_.violation(i, form_.row_value(trial, i));
      const double before = std::abs(point_.h[i]);
      const double allowed = std::max({tolerated_share * std::min(tolerance * terms[i], feasibility_.allowed[i]),
                                       2 * before, rounding_share * terms[i]});
      if (violation > allowed)
        excess = std::max(excess, violation / std::max(allowed, feasibility_.allowed[i] * tolerance));
      explained += std::abs(point_.y[i]) * (violation + rounding_share * terms[i]);
    }
    const double decrease = std::min(-barrier_objective(trial) - explained, -change(trial));
    if (excess <= 1 && decrease > terms_.least_decrease) return BetterPoint{trial.x, trial.f, decrease};
    const bool is_hopeless = excess > 1 ? excess > last_excess / 2 : last_excess <= 1;
    // Where the rows' gradients vanish, they neither judge a trial nor lead it back.
    if (is_hopeless && decrease > clear_rise * terms_.least_decrease && passes_as_feasible(trial))
      return BetterPoint{trial.x, trial.f, decrease};
    if (is_hopeless || change(trial) > -terms_.least_decrease) break;
    last_excess = excess;
    if (!system_.solve(no_slope, trial.h, dx, dy) || !move(form_, trial, dx, corrected)) break;
    std::swap(trial, corrected);
  }
  return std::nullopt;
}

std::optional<BetterPoint> Probe::unless_noise(std::optional<BetterPoint> better) {
  if (!better || better->decrease > noise_factor * measure_objective_noise(form_, better->x, better->f)) return better;
  has_met_noise_ = true;
  return std::nullopt;
}

Probe::Search Probe::lengthen(const Point& from, Vector step, double slope, double growth) {
  const double telling_length = slope < 0 ? relative_length(step) * clear_rise * terms_.least_decrease / -slope : 0;
  const double reach = std::clamp(telling_length, longest_length, longest_telling_length);
  std::optional<BetterPoint> best;
  Point trial;
  Vector last_x;
  double lowest = 0;
  for (int doubling = 0, misses = 0; doubling < most_doublings && !interruption_.is_due();
       ++doubling, step *= best ? 2 : growth) {
    if (!move(form_, from, step, trial)) break;
    const double now = change(trial);
    if (now < -terms_.least_decrease) {
      std::optional<BetterPoint> better = now < lowest ? confirm(trial) : std::nullopt;
      if (better && (!best || better->decrease > best->decrease)) {
        best = std::move(better);
      } else if (best || ++misses > most_misses) {
        break;
      }
    } else if (best) {
      break;
    } else if (now > clear_rise * terms_.least_decrease) {
      return {.better = {}, .risen = trial.x};
    }
    const bool is_blocked = doubling > 0 && trial.x == last_x && trial.x != from.x;
    if (is_blocked || (relative_length(step) > reach && now >= lowest - terms_.noise)) break;
    lowest = std::min(lowest, now);
    last_x = trial.x;
  }
  return {.better = unless_noise(std::move(best)), .risen = {}};
}

std::optional<BetterPoint> Probe::shorten(Vector step) {
  Point trial;
  for (int quartering = 0; quartering < most_quarterings && !interruption_.is_due(); ++quartering, step /= 4) {
    if (!move(form_, point_, step, trial)) continue;
    const double now = change(trial);
    // A long step may land on the far side of a dip, so one that changes nothing is followed by another.
    if (std::abs(now) <= terms_.least_decrease && quartering > 0) break;
    if (now > -terms_.least_decrease) continue;
    if (std::optional<BetterPoint> better = unless_noise(confirm(trial))) return better;
  }
  return std::nullopt;
}

std::optional<BetterPoint> Probe::try_without_multipliers(const Vector& step) {
  Point trial;
  if (!move(form_, point_, step, trial)) return std::nullopt;
  const double decrease = -barrier_objective(trial);
  if (!(decrease > clear_rise * terms_.least_decrease) || !passes_as_feasible(trial)) return std::nullopt;
  return unless_noise(BetterPoint{trial.x, trial.f, decrease});
}

std::optional<BetterPoint> Probe::scan(const std::vector<int>& variables) {
  double greatest = greatest_scanned;
  for (const int j : variables) greatest = std::max(greatest, std::abs(point_.x[j]));
  std::optional<BetterPoint> best;
  Point trial;
  for (double magnitude = greatest; magnitude > least_scanned && !interruption_.is_due(); magnitude /= scan_factor) {
    trial.x = point_.x;
    for (const int j : variables) trial.x[j] = std::copysign(magnitude, point_.x[j]);
    const Box& box = form_.box();
    if (std::ranges::any_of(variables, [&](int j) { return trial.x[j] <= box.lower[j] || trial.x[j] >= box.upper[j]; }))
      continue;
    form_.bounds().multiply(trial.x - point_.x, trial.distance);
    trial.distance += point_.distance;
    if (!form_.evaluate(trial) || !(change(trial) < -std::max(terms_.least_decrease, best ? best->decrease : 0)))
      continue;
    if (std::optional<BetterPoint> better = confirm(trial)) best = std::move(better);
  }
  return unless_noise(std::move(best));
}

}  // namespace eipa::certificate
