#include "method/barrier.hpp"

#include "certificate/tolerances.hpp"

namespace eipa {
namespace {

// As shares of the mean of distance·z.
constexpr double usual_centering = 0.1;
constexpr double held_share = 0.8;                    // Nocedal, Wächter and Waltz's
constexpr double least_centering_when_shifted = 0.2;  // a shifted predictor says little about the true problem
constexpr double greatest_safe_share = 0.2;

constexpr double centering_power = 3;     // Mehrotra's
constexpr double safe_share = 1e-4;       // of the other errors
constexpr double progress_margin = 1e-5;  // of the error

// The floor under a `complementarity_goal`.
constexpr double goal_share = 1e-3;     // as Ipopt's mu_min is of its tolerance
constexpr double deepest_share = 1e-4;  // of the usual floor, since rounding is not far below

}  // namespace

BarrierRule::BarrierRule(const StandardForm& form, const Options& options, Barrier rule)
    : form_(form),
      options_(options),
      // Mehrotra's corrector aims past the central path, and so would never settle on it.
      may_adapt_(rule == Barrier::adaptive && !form.bounds().empty() && options.final_barrier == 0),
      is_adapting_(may_adapt_) {}

void BarrierRule::update(const Point& point, const Errors& errors, bool is_stalled) {
  if (form_.bounds().empty()) return;
  if (ceiling_ == 0) ceiling_ = std::max(usual_centering * errors.mean_complementarity, mu_);
  if (is_adapting_ && (is_stalled || !has_progressed(point, errors))) hold(errors);
  if (is_adapting_) return;

  const double least = floor(errors);
  const auto is_solved = [&] { return errors.overall(mu_) <= barrier_accuracy * mu_; };
  mu_ = std::max(mu_, least);
  if (!is_stalled && !is_solved()) return;
  is_adapting_ = may_adapt_ && !is_stalled && has_progressed(point, errors);
  if (is_adapting_) return;
  do {
    mu_ = std::max(least, lowered_barrier(mu_));
  } while (mu_ > least && is_solved());
}

void BarrierRule::follow_predictor(double mean_complementarity, double length, bool is_shifted, const Errors& errors) {
  double centering = std::min(std::pow(mean_complementarity / errors.mean_complementarity, centering_power), 1.0);
  // If mu fell while bounds cut the shifted steps short, each step would meet only one more bound.
  if (is_shifted) centering = std::max({centering, least_centering_when_shifted, 1 - length});
  // A barrier that vanishes long before the other errors pins the iterates to the wrong bounds.
  const double other_errors = std::max(errors.stationarity / errors.dual_scale, errors.infeasibility);
  // Of those the step leaves what it does not take, and on curved constraints their square.
  const double left = is_shifted ? 1 : std::max(1 - length, has_linear_constraints_ ? 0 : std::min(1.0, other_errors));
  const double safe = std::min(safe_share * left * other_errors, greatest_safe_share * errors.mean_complementarity);
  mu_ = std::max({std::min(centering * errors.mean_complementarity, ceiling()), safe, floor(errors)});
}

bool BarrierRule::hold(const Errors& errors) {
  if (!is_adapting_) return false;
  is_adapting_ = false;
  mu_ = std::min(held_share * errors.mean_complementarity, ceiling());
  return true;
}

double BarrierRule::expected(const Errors& errors) const {
  return is_adapting_ ? usual_centering * errors.mean_complementarity : mu_;
}

// Low enough for `solved`, and no lower unless the user has a goal.
double BarrierRule::floor(const Errors& errors) const {
  // Each active bound leaves mu in the objective, so many of them call for a lower floor.
  const double crowd = std::max(static_cast<double>(form_.bounds().size()) / gap_allowance, 1.0);
  const double relative = options_.tolerance * (errors.needs_no_multipliers ? 1 : errors.objective_magnitude) / crowd;
  const double wanted = wanted_gap_ / gap_allowance / crowd;
  const double enough =
      std::min(relative, std::min(wanted, options_.complementarity_tolerance) * form_.objective_scale());
  const double usual = enough / (barrier_accuracy + 1);
  const double wished = goal_share * options_.complementarity_goal * form_.objective_scale();
  return std::max(wished > 0 ? std::clamp(wished, deepest_share * usual, usual) : usual, form_.final_barrier());
}

bool BarrierRule::lower_floor_for_gap(double gap, const Errors& errors) {
  if (gap < inf) wanted_gap_ = gap;
  // Rounding may keep the monotone rule from ever counting its barrier problem as solved.
  const double lower = std::max(floor(errors), lowered_barrier(mu_));
  if (form_.bounds().empty() || !(lower < mu_ / 2)) return false;
  mu_ = lower;
  return true;
}

bool BarrierRule::has_progressed(const Point& point, const Errors& errors) {
  const double margin = progress_margin * std::min(1.0, errors.overall());
  const double violation = point.h.lpNorm<1>();
  if (!progress_.accepts(violation + margin, point.f + margin)) return false;
  progress_.add(violation, point.f);
  return true;
}

void BarrierRule::restart(double mu) {
  mu_ = mu;
  if (ceiling_ > 0) ceiling_ = std::max(ceiling_, mu);
  progress_.clear();
}

void BarrierRule::rescale(double objective) {
  mu_ *= objective;
  ceiling_ *= objective;
  progress_.clear();
}

}  // namespace eipa
