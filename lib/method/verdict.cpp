#include "method/verdict.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/source.hpp"
#include "certificate/tolerances.hpp"
#include "certificate/unboundedness.hpp"
#include "problem/validation.hpp"

namespace eipa {
namespace {

/// Relative to the objective's slope: a residual that is not small, and a multiplier and a curvature that are out of
/// all scale.
constexpr double nearly_zero = 1e-3;
constexpr double huge_multiplier = 300;
constexpr double huge_curvature = 1e6;
constexpr double flat_curvature = 1e-10;  // of the scaled reduced Hessian, whose norm is about 1
constexpr double steep_fall = 1e10;       // an objective that has fallen less may be nearing a finite infimum

bool is_feasible(const Errors& errors, const Tolerances& tolerances) {
  return errors.relative_violation <= tolerances.relative && errors.unrounded_violation <= tolerances.violation &&
         errors.user_violation <= tolerances.rounded_violation;
}

bool meets(const Errors& errors, const Tolerances& tolerances) {
  return errors.relative() <= tolerances.relative && is_feasible(errors, tolerances) &&
         errors.user_stationarity <= tolerances.stationarity &&
         errors.user_complementarity <= tolerances.complementarity;
}

/// At a norm's zero the slope stays as it was, and the curvature grows without end.
std::optional<int> find_sharp_variable(const StandardForm& form, const Iterate& point, const Errors& errors) {
  if (errors.needs_no_multipliers || errors.relative_violation > nearly_zero || has_huge_multipliers(point))
    return std::nullopt;
  const double slope = std::max(max_norm(point.gradient), 1.0);
  const Vector typical_x = form.magnitudes_at(point);
  Vector curvature;
  absolute_symmetric_product(form.hessian_pattern(), point.hessian.values, typical_x, curvature);
  const Scratch::Loan residual = stationarity_residual(form, point);
  Vector terms = Vector::Constant(form.variables(), slope);
  add_absolute_product(form.jacobian_pattern(), point.jacobian, point.y, terms);
  for (int i = 0; i < form.first_slack(); ++i) {
    const double room = std::min(point.x[i] - form.lower()[i], form.upper()[i] - point.x[i]);
    if (room < nearly_zero * typical_x[i]) continue;  // x log x is as sharp near its bound, and smooth
    if (std::abs(residual[i]) >= nearly_zero * terms[i] && curvature[i] >= huge_curvature * slope) return i;
  }
  return std::nullopt;
}

/// A model's own constraints may hold where the rows of its extra variables do not. That shows no infeasibility.
std::optional<Outcome> stuck_on_extras(const StandardForm& form, const Point& point) {
  constexpr double negligible_share = 1e-6;
  if (extra_count(form.problem()) == 0) return std::nullopt;
  Answer answer;
  form.write_answer(point, answer);
  if (answer.violation > negligible_share * form.violation(point)) return std::nullopt;
  return Outcome{Status::no_progress, "no step makes progress, and the point is not shown to be optimal"};
}

}  // namespace

bool is_feasible(const Errors& errors, const Options& options) {
  return is_feasible(errors, strict_tolerances(options));
}

bool is_nearly_feasible(const Errors& errors, const Options& options) {
  return is_feasible(errors, acceptable_tolerances(options));
}

bool meets_tolerances(const Errors& errors, const Options& options) {
  return meets(errors, strict_tolerances(options));
}

bool meets_acceptable_tolerances(const Errors& errors, const Options& options) {
  return meets(errors, acceptable_tolerances(options));
}

Outcome solved() { return {Status::solved, "the optimality conditions hold within the tolerances", {}, true}; }

Outcome acceptable(const std::string& shortfall) {
  return {Status::acceptable,
          "the optimality conditions hold within the acceptable tolerances; for the strict ones, " + shortfall,
          {},
          true};
}

Outcome stuck(const std::string& shortfall, const StandardForm& form, const Iterate& point, const Errors& errors) {
  Outcome outcome{Status::no_progress, "no step makes progress, and " + shortfall};
  if (const std::optional<int> sharp = find_sharp_variable(form, point, errors)) {
    outcome.message +=
        fmt::format("; a function may not be smooth here: the derivative for {} changes abruptly, as at a norm's zero",
                    describe_variable(form.problem(), form.selection().variables[*sharp]));
  }
  return outcome;
}

Outcome stuck_while_violated(const StandardForm& form, const Point& point) {
  if (std::optional<Outcome> outcome = stuck_on_extras(form, point)) return *outcome;
  return {Status::no_progress,
          "no step lowers the violation, yet it is not shown to be at a minimum; worst: " + form.worst_rows(point)};
}

Outcome infeasible(const StandardForm& form, const Point& point, bool is_linear) {
  if (std::optional<Outcome> outcome = stuck_on_extras(form, point)) return *outcome;
  // With linear constraints the violation is convex, so no other start could find less.
  return {Status::infeasible, "the violation is at a local minimum; worst: " + form.worst_rows(point), {}, is_linear};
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
  limit.message += " during the last checks; the point meets the first-order conditions";
  limit.is_final = true;
  return limit;
}

bool has_huge_multipliers(const Iterate& point) {
  return max_norm(point.y) > huge_multiplier * std::max(point.gradient.lpNorm<1>(), 1.0);
}

bool is_inconclusive(const Outcome& outcome) {
  const bool is_flat = outcome.curvature && std::abs(*outcome.curvature) < flat_curvature;
  return outcome.status == Status::acceptable || (outcome.status == Status::solved && is_flat);
}

std::optional<Outcome> judge_divergence(const StandardForm& form, const Point& point, const Errors& errors,
                                        const Options& options) {
  if (options.divergence_limit == inf || form.first_slack() == 0) return std::nullopt;
  Eigen::Index i = 0;
  const double size = point.x.head(form.first_slack()).cwiseProduct(form.scaling().typical_x).cwiseAbs().maxCoeff(&i);
  if (size <= options.divergence_limit) return std::nullopt;
  const bool holds = is_nearly_feasible(errors, options);
  return Outcome{holds ? Status::unbounded : Status::no_progress,
                 fmt::format("{} has reached a magnitude of {:.3g}, past divergence_limit, at {} point",
                             describe_variable(form.problem(), form.selection().variables[i]), size,
                             holds ? "a feasible" : "an infeasible"),
                 {},
                 true};
}

void DivergenceTest::start(const StandardForm& form, const Errors& errors) {
  objective_magnitude_ = std::max(errors.objective_magnitude, 1.0) / form.objective_scale();
}

std::optional<Outcome> DivergenceTest::judge(StandardForm& form, ScaledNewton& newton, const Iterate& point,
                                             const Monitor& monitor, const Options& options) const {
  const int n = form.first_slack();
  const bool has_fallen = -point.f / form.objective_scale() >= steep_fall * objective_magnitude_;
  if (!has_fallen && max_norm(point.x.head(n).cwiseProduct(form.scaling().typical_x)) < certificate::diverged_magnitude)
    return std::nullopt;
  UserPoint user;
  form.to_user(point, user);
  const certificate::RunHistory history{
      .first_magnitudes = form.least_magnitudes().head(n).cwiseProduct(form.scaling().typical_x),
      .was_feasible = monitor.has_seen_feasible_point(),
      .has_fallen = has_fallen};
  using certificate::Divergence;
  switch (certificate::check_unboundedness(form.functions(), newton, user, history, strict_tolerances(options))) {
    case Divergence::unbounded:
      return Outcome{Status::unbounded,
                     fmt::format("the objective reached {:.3g}, and improves without end along feasible points",
                                 point.user_objective),
                     {},
                     true};
    case Divergence::feasible:
      return Outcome{
          Status::no_progress,
          "the iterates diverge along feasible points, but the objective is not shown to improve without end"};
    case Divergence::infeasible:
      return Outcome{Status::no_progress, "the iterates diverge, but not along feasible points"};
    case Divergence::undecided:
      break;
  }
  return std::nullopt;
}

}  // namespace eipa
