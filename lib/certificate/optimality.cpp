#include "certificate/optimality.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "certificate/conjugate_directions.hpp"
#include "certificate/duality_gap.hpp"
#include "certificate/multipliers.hpp"
#include "certificate/neighbourhood.hpp"
#include "certificate/objective_measure.hpp"
#include "problem/extra_variables.hpp"

namespace eipa::certificate {
namespace {

constexpr double singular_curvature = 1e-12;     // of a matrix whose norm is 1
constexpr double differenced_resolution = 1e-7;  // the same, for one from differences
constexpr int most_renewals = 2;
constexpr double steady_share = 0.1;  // of a multiplier

/// One point under test. Each check adds to the findings, and says whether the next may follow.
class Examination {
 public:
  Examination(Functions& functions, const Conditioning& conditioning, const Request& request,
              const Interruption& interruption)
      : form_(functions),
        conditioning_(conditioning),
        request_(request),
        tolerances_(request.tolerances),
        barrier_(form_.bounds().empty() ? 0 : request.barrier),
        interruption_(interruption),
        system_(form_, conditioning, interruption) {}

  Findings run(UserPoint given) {
    if (has_values(given) && check_bounds(given) && check_rows()) {
      const bool has_slope = max_norm(point_.gradient) > 0 || barrier_ > 0;
      findings_.has_zero_multipliers = !has_slope;
      if (form_.first_slack() == 0 || (!has_slope && is_objective_constant(form_, point_))) {
        examine_without_objective();
      } else if (check_multipliers(std::move(given))) {
        for (int renewals = 0; !examine_objective(renewals < most_renewals);) ++renewals;
      }
    }
    if (findings_.holds() && interruption_.is_due() && !is_complete_)
      note("checks", false, "the checks were cut short");
    return std::move(findings_);
  }

 private:
  bool note(const char* name, bool holds, std::string text) {
    findings_.checks.push_back({name, holds, std::move(text)});
    return holds || request_.is_thorough;
  }
  bool compare(const char* name, const char* what, double value, double limit, const char* option = "") {
    const bool holds = value <= limit;
    if (holds && !request_.is_thorough) return note(name, true, "");  // no one will read it
    return note(
        name, holds,
        fmt::format("{} {:.1e}, {} {} {:.1e}", what, value, holds ? "within" : "over",
                    *option == 0 ? std::string("the allowed") : tolerances_.prefix + std::string(option), limit));
  }
  bool fail(const char* name, std::string text) {
    note(name, false, std::move(text));
    return false;
  }

  bool has_values(const UserPoint& given) {
    if (!form_.place(given.x, point_)) return fail("values", "a function has no finite value at the point");
    findings_.objective = point_.user_objective;
    findings_.violation = max_norm(point_.h);
    if (extra_count(form_.problem()) > 0) {
      model_ = model_values(form_.problem(), view(form_.to_user(point_.x)));
      findings_.objective = model_->objective;
      findings_.violation = model_->violation;
      if (!std::isfinite(model_->objective + model_->violation))
        return fail("values", "a function has no finite value at the point");
    }
    return form_.differentiate(point_, Callbacks::Effort::audited) ||
           fail("values", "a derivative has no finite value at the point");
  }

  /// The other checks are of the nearest point inside the bounds. Some solvers widen theirs a little.
  bool check_bounds(const UserPoint& given) {
    const Vector& inside = form_.to_user(point_.x);
    Eigen::Index worst = 0;
    const Vector outside = (given.x - inside).cwiseAbs();
    const double share = outside.cwiseQuotient(inside.cwiseAbs().cwiseMax(1.0)).maxCoeff(&worst);
    findings_.violation = std::max(findings_.violation, outside.maxCoeff());
    if (share == 0) return note("bounds", true, "every variable is within its bounds");
    return note(
        "bounds", share <= tolerances_.relative && outside.maxCoeff() <= tolerances_.rounded_violation,
        fmt::format("{} is outside its bounds by {:.1e}", describe_variable(form_.problem(), worst), outside[worst]));
  }

  bool check_rows() {
    feasibility_.emplace(form_, point_, tolerances_);
    if (form_.rows() == 0) return true;
    if (const std::optional<bool> may_go_on = refuse_model_rows()) return *may_go_on;
    if (feasibility_->holds()) {
      return note("constraints", true,
                  fmt::format("the largest violation is {:.1e}", model_ ? model_->violation : max_norm(point_.h)));
    }
    const int row = feasibility_->worst_row;
    const bool is_absolute = feasibility_->worst_limit == tolerances_.violation;
    const std::string what = form_.describe_row(row) + " is violated by";
    return compare("constraints", what.c_str(), std::abs(point_.h[row]), feasibility_->worst_limit,
                   is_absolute ? "violation_tolerance" : "");
  }

  /// A model's constraint may magnify what is left in the row of an extra variable. Empty if none is violated.
  std::optional<bool> refuse_model_rows() {
    if (!model_) return std::nullopt;
    std::optional<int> worst;
    for (int i = 0; i < form_.rows(); ++i) {
      const int row = form_.layout().rows[i];
      if (row >= std::ssize(model_->violations)) continue;
      const double violation = model_->violations[row];
      const double rounding = std::min(rounding_share * feasibility_->terms[i], tolerances_.rounded_violation);
      if (violation > std::max(tolerances_.violation, rounding) && (!worst || violation > model_->violations[*worst]))
        worst = row;
    }
    if (!worst) return std::nullopt;
    const std::string what = describe_constraint(form_.problem(), *worst) + " is violated by";
    return compare("constraints", what.c_str(), model_->violations[*worst], tolerances_.violation,
                   "violation_tolerance");
  }

  void examine_without_objective() {
    findings_.stationarity = findings_.complementarity = findings_.objective_error = 0;
    is_complete_ = !feasibility_->rests_on_floor || form_.first_slack() == 0;
    if (is_complete_) return;
    const Vector& typical_x = conditioning_.typical_x;
    const Vector room = form_.room(point_.x).cwiseMin(typical_x).cwiseMax(tolerances_.relative * typical_x);
    point_.hessian.values.setZero(form_.hessian_pattern().entries());
    if (system_.factorize(point_.jacobian, point_.hessian, conditioning_.objective * room.cwiseAbs2().cwiseInverse())) {
      check_correction(Vector());
    } else {
      fail("Newton's step", "Newton's equations overflow");
    }
  }

  bool check_multipliers(UserPoint given) {
    if (findings_.has_zero_multipliers) {
      given.y.setZero(std::ssize(form_.problem().constraint_bounds));
      given.zl.setZero(given.x.size());
      given.zu.setZero(given.x.size());
    }
    if (!take_multipliers(form_, conditioning_, given, barrier_, point_))
      return fail("stationarity", "the multipliers could not be estimated");
    const int n = form_.first_slack();
    Vector residual = point_.lagrangian_gradient;
    form_.bounds().subtract_transposed(point_.z, residual);
    findings_.stationarity = max_norm(residual.head(n));
    // Among huge multipliers a residual under their rounding is luck.
    Vector multiplier_terms = Vector::Zero(form_.variables());
    add_absolute_product(form_.jacobian_pattern(), point_.jacobian, point_.y, multiplier_terms, &form_.team());
    const double sure_residual = std::max(findings_.stationarity, term_rounding * max_norm(multiplier_terms.head(n)));
    if (!compare("stationarity", "the Lagrangian's gradient is", sure_residual, tolerances_.stationarity,
                 "stationarity_tolerance"))
      return false;

    const BoundSet& bounds = form_.bounds();
    double& largest = findings_.complementarity = 0;
    for (int b = 0; b < bounds.size(); ++b) {
      const int j = bounds.variable(b);
      const double terms = j < n ? std::abs(point_.x[j]) : feasibility_->terms[form_.layout().slack_rows[j - n]];
      const double blur = rounding_share * terms;  // of the distance
      // Rounding hides the distance of a barrier problem's solution from a large bound.
      if (barrier_ > 0 && std::abs(point_.distance[b] - barrier_ / point_.z[b]) <= blur)
        point_.distance[b] = barrier_ / point_.z[b];
      largest = std::max(largest, std::abs(point_.z[b] * point_.distance[b] - barrier_) - point_.z[b] * blur);
    }
    return bounds.empty() || compare("complementarity",
                                     barrier_ > 0 ? "a complementarity product differs from final_barrier by"
                                                  : "the largest complementarity product is",
                                     largest, tolerances_.complementarity, "complementarity_tolerance");
  }

  /// False if it has renewed the multipliers, and is to begin again.
  bool examine_objective(bool may_renew) {
    if (!form_.evaluate_hessian(point_)) {
      fail("values", "a second derivative has no finite value at the point");
      return true;
    }
    if (const std::optional<int> kink = form_.functions().hessian.kink()) {
      const std::string text =
          "a function is not smooth: the derivative jumps for " + describe_variable(form_.problem(), *kink);
      if (!note("smoothness", false, text)) return true;
    }
    if (point_.hessian.product) estimate_row_norms_again();
    const bool takes_differences = form_.functions().callbacks.takes_differences();
    if (takes_differences) gradient_errors_ = form_.gradient_errors(point_.y);
    ObjectiveMeasure measure(form_, point_, feasibility_->terms, tolerances_, barrier_);
    if (measure.may_be_noisy() || tolerances_.excuses_noise) measure.measure_noise();
    findings_.allowed_gap = measure.allowed_gap();
    if (measure.is_too_noisy() &&
        !compare("noise", "the objective's rounding errors are", measure.noise(), measure.greatest_noise()))
      return true;

    const std::optional<DualityGap> gap =
        barrier_ > 0 ? find_barrier_gap(form_, system_, point_, barrier_, measure.allowed_decrease())
                     : find_duality_gap(form_, system_, point_, measure.allowed_decrease(), measure.allowed_gap());
    if (!gap) {
      fail("Newton's step", "Newton's equations could not be solved");
      return true;
    }
    if (may_renew && renew_multipliers(*gap, measure.allowed_gap())) return false;
    const bool is_small = check_gap(*gap, measure);
    if (is_small ? check_correction(gap->dx) : request_.is_thorough || gap->released || system_.is_shifted())
      check_neighbourhood(*gap, measure, is_small);
    return true;
  }

  /// The Hessian is only as good as the multipliers in it: with the wrong sign, a maximum on a circle looks like a
  /// minimum. If Newton's step changes one that matters, this takes the step's.
  bool renew_multipliers(const DualityGap& gap, double allowed_gap) {
    const auto changes = (gap.y - point_.y).array().abs();
    // At the origin a row has no terms of its own.
    const Vector terms =
        (feasibility_->terms.array() > 0).select(feasibility_->terms, form_.row_sums(point_.jacobian, form_.units()));
    if (!(changes > steady_share * point_.y.array().abs() && changes * terms.array() > allowed_gap).any()) return false;
    add_product(form_.jacobian_pattern(), point_.jacobian, gap.y - point_.y, point_.lagrangian_gradient, &form_.team());
    point_.y = gap.y;
    point_.z = gap.z.cwiseMax(0.0);
    return true;
  }

  /// The norms of an operator's rows depend on the units in which it is probed.
  void estimate_row_norms_again() {
    const Vector typical_x = conditioning_.typical_x.head(form_.first_slack());
    const auto scaled = [&](const Vector& v, Vector& out) {
      point_.hessian.product(typical_x.cwiseProduct(v), out);
      out.array() *= typical_x.array();
    };
    point_.hessian.row_norms = estimate_row_norms(scaled, form_.first_slack()).cwiseQuotient(typical_x.cwiseAbs2());
  }

  bool check_gap(const DualityGap& gap, const ObjectiveMeasure& measure) {
    const double hidden = find_hidden_decrease(form_, system_, point_, gradient_errors_);
    findings_.objective_error = gap.total + hidden;
    const bool predicts_too_much = !(gap.decrease <= measure.allowed_decrease());
    if (predicts_too_much) {
      const std::string way =
          gap.released ? ", which takes " + form_.describe_variable(*gap.released) + " off its bound," : "";
      const std::string what = "Newton's step" + way + " would improve the objective by";
      compare("objective", what.c_str(), gap.decrease, measure.allowed_decrease());
      return false;
    }
    const char* what = hidden > gap.total ? "the errors of the finite differences could hide an improvement of"
                                          : "the objective's error is about";
    compare("objective", what, findings_.objective_error, measure.allowed_gap());
    return findings_.checks.back().holds;
  }

  /// A violation is small only if it can be removed within the bounds. With a row x <= M·z, that of z = 0 may not be.
  bool check_correction(const Vector& newton_step) {
    if (form_.rows() == 0 || (newton_step.size() > 0 && !feasibility_->row_violated_by(newton_step, form_, point_)))
      return true;
    const Vector beyond_rounding =
        (point_.h.array().abs() > rounding_share * feasibility_->terms.array()).select(point_.h, 0);
    Vector dx;
    Vector dy;
    if (!system_.solve(Vector::Zero(form_.variables()), beyond_rounding, dx, dy))
      return fail("Newton's step", "Newton's equations could not be solved");
    const auto violated = feasibility_->row_violated_by(dx, form_, point_);
    return !violated || note("correction", false,
                             fmt::format("the step that removes the violation would violate {} by {:.1e}",
                                         form_.describe_row(violated->first), violated->second));
  }

  void check_neighbourhood(const DualityGap& gap, ObjectiveMeasure& measure, bool is_gap_small) {
    point_.y = gap.y;
    const std::optional<Eigenpair> lowest = system_.leftmost();
    const bool is_settled =
        !lowest || lowest->is_settled || system_.is_plainly_convex() || lowest->value < clearly_negative;
    if (lowest && is_settled) findings_.curvature = lowest->value;
    const double resolution =
        form_.functions().hessian.takes_differences() ? differenced_resolution : singular_curvature;
    const bool is_unresolved = lowest && (lowest->value < resolution || system_.is_shifted());

    std::optional<BetterPoint>& better = findings_.better;
    bool is_searched = false;
    bool is_contradicted = false;
    for (bool is_due = true; is_due;) {
      const double expected = is_gap_small ? findings_.objective_error : 0;
      Probe probe(form_, system_, point_, *feasibility_,
                  {.barrier = barrier_,
                   .tolerances = tolerances_,
                   .least_decrease = expected + measure.allowed_decrease() + noise_factor * measure.noise(),
                   .noise = measure.noise()},
                  interruption_);
      Neighbourhood neighbourhood(form_, system_, probe, gap);
      better = is_gap_small ? neighbourhood.follow_second_correction(measure.allowed_decrease())
                            : neighbourhood.follow_newton_step();
      const double negligible = measure.allowed_gap();
      is_contradicted = lowest && neighbourhood.promises_fall(*lowest, negligible + noise_factor * measure.noise());
      if (!better && lowest) better = neighbourhood.follow_least_curvature(*lowest, negligible + tolerances_.relative);
      if (!better && is_unresolved)
        better =
            search_conjugate_directions(form_, probe, system_.scale(), probe.least_decrease() / tolerances_.relative);
      if (!better && lowest)
        better = neighbourhood.follow_faint_curvature(*lowest, negligible + std::sqrt(tolerances_.relative));
      if (!better) better = neighbourhood.leave_plateau(negligible);
      if (!better && feasibility_->rests_on_floor)
        better = neighbourhood.leave_crossing(vanishing_magnitude * tolerances_.relative);
      is_searched = !neighbourhood.has_failed_to_solve() && !interruption_.is_due();
      is_due = !better && probe.has_met_noise() && measure.measure_noise();  // which may have ended a search early
    }
    if (better) {
      findings_.objective_error = std::max(findings_.objective_error, better->decrease);
      note("neighbourhood", false,
           fmt::format("a feasible point nearby has an objective that is better by {:.1e}", better->decrease));
    } else if (const std::optional<int> concave = find_concave_variable(form_, point_)) {
      note("curvature", false,
           "the objective is concave in " + form_.describe_variable(*concave) + ", on a plateau that no step leaves");
    } else if (is_contradicted) {
      note("curvature", false, "the differences show a negative curvature that the objective's values do not");
    } else if (!is_settled) {
      note("curvature", false, "the estimate of the least curvature did not converge");
    } else if (system_.is_shifted() && measure.hides_decreases()) {
      note("neighbourhood", false,
           "the Hessian is singular, and the objective too noisy to search along its flat directions");
    } else if (lowest && lowest->value < singular_curvature && measure.is_lost_in_cancellation()) {
      note("curvature", false,
           "the Hessian is singular to rounding, and its terms cancel by too many digits to tell whether a better "
           "point lies along its flat directions");
    } else if (!is_searched) {
      note("neighbourhood", false, "the search for a better point could not be completed");
    } else if (is_gap_small) {
      note("neighbourhood", true, "no better point lies along Newton's steps, or along the least curvature");
      is_complete_ = true;
    }
  }

  SlackForm form_;
  const Conditioning& conditioning_;
  const Request& request_;
  const Tolerances& tolerances_;
  double barrier_;
  const Interruption& interruption_;
  NewtonSystem system_;
  Iterate point_;
  std::optional<ModelValues> model_;  // only if it has extra variables
  std::optional<Feasibility> feasibility_;
  Vector gradient_errors_;  // empty unless it comes from differences
  Findings findings_;
  bool is_complete_ = false;
};

}  // namespace

std::string Findings::shortfall() const {
  const auto failed = std::ranges::find(checks, false, &Verification::Check::holds);
  return failed == checks.end() ? "" : failed->finding;
}

Findings check_optimality(Functions& functions, const Conditioning& conditioning, UserPoint point,
                          const Request& request, const Interruption& interruption) {
  return Examination(functions, conditioning, request, interruption).run(std::move(point));
}

}  // namespace eipa::certificate
