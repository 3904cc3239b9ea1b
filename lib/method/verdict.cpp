#include "method/verdict.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "method/trial_point.hpp"
#include "problem/curvature.hpp"
#include "problem/validation.hpp"

namespace eipa {
namespace {

/// Beside the objective's slope: a residual that is not small, and a multiplier and a curvature that are out of all
/// scale.
constexpr double nearly_zero = 1e-3;
constexpr double huge_multiplier = 300;
constexpr double huge_curvature = 1e6;
constexpr double flat_curvature = 1e-10;  // of the scaled reduced Hessian, whose norm is about 1
/// Beside a residual's terms: what no step could improve on, and what rounding may leave.
constexpr double exact = 1e-15;
constexpr double rounding = 1e-13;
/// Growth beyond the start's sizes: of a variable or the objective that runs away, and of one that is past all hope.
constexpr double far = 1e20;
constexpr double hopeless = 1e100;
constexpr double astray = 1e6;            // of a variable that has a part in a runaway
constexpr double least_stride = 1e-4;     // of a step that still runs away, beside the point
constexpr double steep_fall = 1e10;       // an objective that has fallen less may be nearing a finite infimum
constexpr double swamped_share = 1e-6;    // of Φ, so 1e-14 of the objective's variation
constexpr double active_distance = 1e-6;  // from a bound, beside the variable
constexpr double ray_length = 1e6;        // in steps
constexpr double notable_pull = 0.01;     // of a row at an apex, beside the objective's slope
constexpr double spread_violation = 10;   // the rows' sum, beside the acceptable error
/// Beside their strict twins, as Ipopt's defaults are.
constexpr double acceptable_stationarity = 1e6;
constexpr double acceptable_complementarity = 100;

double or_else(double given, double otherwise) { return given > 0 ? given : otherwise; }
double acceptable_error(const Options& options) { return std::max(options.acceptable_tolerance, options.tolerance); }

/// The relative error, and if that is small enough for `solved`, the test that fails instead.
std::string shortfall(const Errors& errors, const Options& options) {
  const std::string error = fmt::format("a relative error of {:.1e}", errors.relative());
  if (errors.relative() > options.tolerance) return error;
  const auto over = [&](const char* name, double value) {
    return fmt::format("{}, but a {} of {:.1e} in the problem's units, which is over {}_tolerance", error, name, value,
                       name);
  };
  if (errors.user_violation > options.violation_tolerance) return over("violation", errors.user_violation);
  if (errors.user_stationarity > options.stationarity_tolerance) return over("stationarity", errors.user_stationarity);
  if (errors.user_complementarity > options.complementarity_tolerance)
    return over("complementarity", errors.user_complementarity);
  return error + ", but with no evidence that a further step would gain little";
}

/// Whether a bound that was not active before the step would soon end the ray that continues the step.
bool is_blocked(const StandardForm& form, const Point& point, const Direction& step) {
  for (int b = 0; b < step.distance.size(); ++b) {
    const double size = std::max(1.0, std::abs(point.x[form.bounds().variable(b)]));
    const bool was_inactive = point.distance[b] - step.distance[b] > active_distance * size;
    if (was_inactive && point.distance[b] + ray_length * step.distance[b] < 0) return true;
  }
  return false;
}

/// Whether the objective falls along this ray, and no linear row ever stops it.
bool is_endless_descent(const StandardForm& form, const Iterate& point, const Vector& ray, double tolerance) {
  const Pattern& pattern = form.jacobian_pattern();
  for (int j = 0; j < pattern.columns; ++j) {
    double rate = 0;
    double terms = 0;
    for (int k = pattern.start[j]; k < pattern.start[j + 1]; ++k) {
      rate += point.jacobian[k] * ray[pattern.row[k]];
      terms += std::abs(point.jacobian[k] * ray[pattern.row[k]]);
    }
    const double side = rate > 0 ? form.row_range(j).upper : form.row_range(j).lower;
    if (std::isfinite(side) && std::abs(rate) > tolerance * terms) return false;
  }
  return point.gradient.dot(ray) < 0;
}

}  // namespace

bool is_feasible(const Errors& errors, const Options& options) {
  return errors.relative_violation <= options.tolerance && errors.user_violation <= options.violation_tolerance;
}

bool is_nearly_feasible(const Errors& errors, const Options& options) {
  return errors.relative_violation <= acceptable_error(options) &&
         errors.user_violation <= or_else(options.acceptable_violation_tolerance, options.violation_tolerance);
}

bool meets_tolerances(const Errors& errors, const Options& options) {
  return errors.relative() <= options.tolerance && errors.user_violation <= options.violation_tolerance &&
         errors.user_stationarity <= options.stationarity_tolerance &&
         errors.user_complementarity <= options.complementarity_tolerance;
}

bool meets_acceptable_tolerances(const Errors& errors, const Options& options) {
  return errors.relative() <= acceptable_error(options) && is_nearly_feasible(errors, options) &&
         errors.user_stationarity <= or_else(options.acceptable_stationarity_tolerance,
                                             acceptable_stationarity * options.stationarity_tolerance) &&
         errors.user_complementarity <= or_else(options.acceptable_complementarity_tolerance,
                                                acceptable_complementarity * options.complementarity_tolerance);
}

bool gains_little(StandardForm& form, PrimalDualSystem& system, const Iterate& point, Errors& errors,
                  double tolerance) {
  if (errors.needs_no_multipliers) return true;
  if (!form.has_exact_hessian() && !passes_with_measured_curvature(form, point, tolerance)) return false;
  if (errors.relative_stationarity <= exact) return true;
  if (!system.is_linearized() && !system.linearize(point)) return false;
  if (!errors.gain) errors.gain = system.gain(stationarity_residual(form, point));
  return errors.gain && *errors.gain <= tolerance * errors.gain_size;
}

Outcome solved() { return {Status::solved, "the optimality conditions hold within the tolerances", {}, true}; }

Outcome acceptable(const Errors& errors, const Options& options) {
  return {Status::acceptable, "progress ended at " + shortfall(errors, options), {}, true};
}

Outcome stuck(const Errors& errors, const Options& options) {
  return {Status::no_progress, "no step makes progress, at " + shortfall(errors, options)};
}

Outcome stuck_at_kink(const StandardForm& form, int variable) {
  return {
      Status::no_progress,
      fmt::format("the objective has stopped improving where a function is not smooth: the derivative jumps for {}, "
                  "as at a kink of abs, min or max",
                  describe_variable(form.problem(), form.selection().variables[variable])),
      {},
      true};
}

Outcome no_value(const StandardForm& form, const char* where) {
  return {Status::evaluation_error, form.failure() + where};
}

Outcome cut_short(Outcome limit) {
  limit.message += " during the last check of the curvature; the point meets the first-order conditions";
  limit.is_final = true;
  return limit;
}

Outcome with_unknown_curvature(Outcome outcome) {
  outcome.message += "; the estimate of the curvature did not converge, so a saddle point is not ruled out";
  return outcome;
}

bool has_huge_multipliers(const Iterate& point) {
  return max_norm(point.y) > huge_multiplier * std::max(point.gradient.lpNorm<1>(), 1.0);
}

bool is_inconclusive(const Outcome& outcome) {
  const bool is_flat = outcome.curvature && std::abs(*outcome.curvature) < flat_curvature;
  return outcome.status == Status::acceptable || (outcome.status == Status::solved && is_flat);
}

Outcome with_likely_cause(Outcome outcome, const StandardForm& form, const Iterate& point, const Errors& errors) {
  if (errors.needs_no_multipliers || errors.relative_violation > nearly_zero) return outcome;
  const double slope = max_norm(point.gradient);
  // At an apex a row's gradient vanishes while its curvature stays, and its multiplier grows to make up for that.
  const Pattern& pattern = form.jacobian_pattern();
  const Scratch::Loan sizes = form.scratch().lend(form.sizes_at(point));
  Scratch::Loan curvature = form.scratch().lend(form.variables());
  absolute_symmetric_product(form.hessian_pattern(), point.hessian.values, sizes, curvature);
  for (int j = 0; j < pattern.columns && !form.has_constant_jacobian(); ++j) {
    double pull = 0;
    bool is_bent = true;
    for (int k = pattern.start[j]; k < pattern.start[j + 1] && pattern.row[k] < form.first_slack(); ++k) {
      const double term = std::abs(point.jacobian[k] * point.y[j]);
      pull = std::max(pull, term);
      is_bent = is_bent && term <= nearly_zero * curvature[pattern.row[k]];
    }
    if (is_bent && pull > notable_pull * std::max(slope, nearly_zero) &&
        form.row_range(j).lower < form.row_range(j).upper) {
      // A small ball bends as sharply, but has its radius for a side.
      if (form.row_range(j).lower != 0 && form.row_range(j).upper != 0) return outcome;
      outcome.message +=
          fmt::format("; the gradient of {} all but vanishes, as at a cone's apex, where the boundary is not smooth",
                      describe_constraint(form.problem(), form.selection().rows[j]));
      return outcome;
    }
  }
  if (has_huge_multipliers(point)) return outcome;
  // At a norm's zero the slope stays as it was, and the curvature grows without end.
  const Scratch::Loan residual = stationarity_residual(form, point);
  Scratch::Loan terms = form.scratch().lend(Vector::Constant(form.variables(), std::max(slope, 1.0)));
  add_absolute_product(pattern, point.jacobian, point.y, terms);
  for (int i = 0; i < form.first_slack(); ++i) {
    const double room = std::min(point.x[i] - form.lower()[i], form.upper()[i] - point.x[i]);
    if (room < nearly_zero * sizes[i]) continue;  // x log x is as sharp beside its bound, and smooth
    if (std::abs(residual[i]) < nearly_zero * terms[i] || curvature[i] < huge_curvature * std::max(slope, 1.0))
      continue;
    // An approximation has passed with a measured curvature, which a norm's zero cannot, and no step would cut this.
    if (!form.has_exact_hessian() && outcome.is_final && std::abs(residual[i]) < rounding * curvature[i]) continue;
    return {Status::no_progress,
            fmt::format("the objective has stopped improving where a function is not smooth: the slope for {} turns "
                        "abruptly, as at a norm's zero",
                        describe_variable(form.problem(), form.selection().variables[i])),
            {},
            outcome.is_final};
  }
  return outcome;
}

std::optional<Outcome> judge_least_violation(const StandardForm& form, const Iterate& point, const Errors& errors,
                                             bool is_linear, const Options& options) {
  // A shortfall that many rows share is no smaller for that.
  const bool is_spread = errors.relative_violation > options.tolerance &&
                         errors.summed_violation > spread_violation * acceptable_error(options);
  if ((is_nearly_feasible(errors, options) && !is_spread) || errors.relative_violation <= rounding) return std::nullopt;
  // With linear constraints the violation is convex, so no other start could find less.
  return Outcome{
      Status::infeasible, "the violation is at a local minimum; worst: " + form.worst_rows(point), {}, is_linear};
}

std::optional<Outcome> judge_divergence(const StandardForm& form, const Point& point, const Errors& errors,
                                        const Options& options) {
  if (options.divergence_limit == inf || form.first_slack() == 0) return std::nullopt;
  Eigen::Index i = 0;
  const double size = point.x.head(form.first_slack()).cwiseProduct(form.scaling().sizes).cwiseAbs().maxCoeff(&i);
  if (size <= options.divergence_limit) return std::nullopt;
  const bool holds = is_nearly_feasible(errors, options);
  return Outcome{holds ? Status::unbounded : Status::no_progress,
                 fmt::format("{} has reached a size of {:.3g}, past divergence_limit, at {} point",
                             describe_variable(form.problem(), form.selection().variables[i]), size,
                             holds ? "a feasible" : "an infeasible"),
                 {},
                 true};
}

void Runaway::start(const StandardForm& form, const Errors& errors) {
  objective_size_ = std::max(errors.objective_size, 1.0) / form.objective_scale();
}

bool Runaway::is_swamped(const StandardForm& form, const Point& point, const Errors& errors) const {
  return -point.f / form.objective_scale() > objective_size_ && -point.f < swamped_share * errors.objective_size;
}

std::optional<Outcome> Runaway::judge(const StandardForm& form, const Iterate& point, const Errors& errors,
                                      const Direction& last_step, const Monitor& monitor,
                                      const Options& options) const {
  if (last_step.x.size() == 0) return std::nullopt;
  const int n = form.first_slack();
  const double fall = -point.f / form.objective_scale() / objective_size_;
  // A start of 1e-15 may be a placeholder for 1e6. Waiting until the user's value is far out too only delays the end.
  const auto growths =
      point.x.head(n).array().abs() / form.least_sizes().head(n).array().max(form.scaling().sizes.array().inverse());
  if (fall < steep_fall && max_norm(growths.matrix()) < far) return std::nullopt;
  bool has_grown = false;
  double growth = 0;
  Scratch::Loan ray = form.scratch().lend(Vector::Zero(form.variables()));
  for (int i = 0; i < n; ++i) {
    if (std::isfinite(point.x[i] > 0 ? form.upper()[i] : form.lower()[i])) continue;
    has_grown = has_grown || std::abs(point.x[i]) > form.least_sizes()[i];
    growth = std::max(growth, growths[i]);
    if (growths[i] > astray) ray[i] = point.x[i];
  }
  const bool is_past_rounding = growth > astray && fall >= steep_fall && is_swamped(form, point, errors);
  if (growth < far && !is_past_rounding && (fall < hopeless || !has_grown)) return std::nullopt;

  // So far out, rounding alone violates the constraints; they must hold beside the size of their terms.
  const bool is_falling = errors.relative_violation <= options.tolerance && monitor.has_seen_feasible_point();
  const bool is_moving = max_norm(last_step.x.cwiseQuotient(point.x.cwiseAbs().cwiseMax(1.0))) > least_stride;
  const bool is_free = is_moving && !is_blocked(form, point, last_step);
  // Linear rows allow a better test, which the variables that are still settling against their bounds cannot spoil.
  const bool is_on_ray = form.has_constant_jacobian() && monitor.has_seen_feasible_point() &&
                         is_endless_descent(form, point, ray, options.tolerance);
  if (fall >= steep_fall && (is_on_ray || (is_falling && is_free))) {
    const char* path = is_falling ? "feasible points" : "a ray that no constraint ends";
    return Outcome{
        Status::unbounded, fmt::format("the objective reached {:.3g} along {}", point.user_objective, path), {}, true};
  }
  if (growth < (is_falling && !is_free ? hopeless : far)) return std::nullopt;
  return Outcome{Status::no_progress, is_falling ? "the iterates diverge along feasible points, while the objective "
                                                   "improves too slowly to tell whether it has a limit"
                                                 : "the iterates diverge, but not along feasible points"};
}

}  // namespace eipa
