#include "scaling/units.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace eipa {
namespace {

// The problem is rescaled when a scaled variable or term passes one of these. That clears the filter.
constexpr double greatest_variable = 64;
constexpr double greatest_term = 1e3;
constexpr double least_term = 1e-4;
constexpr double greatest_factor = 1e200;
constexpr double tiny_share = 1e-6;  // of 1, and of a step

/// The user's, with 0 where there is none.
Scaling given_scaling(const StandardForm& form) {
  const Scales& scales = form.problem().scales;
  Scaling given{Vector::Zero(form.first_slack()), Vector::Zero(form.constraints()), scales.objective};
  for (int i = 0; i < form.first_slack() && !scales.variables.empty(); ++i) {
    const double factor = scales.variables[form.selection().variables[i]];
    if (factor > 0) given.typical_x[i] = 1 / factor;
  }
  for (int j = 0; j < form.constraints() && !scales.constraints.empty(); ++j) {
    given.rows[j] = scales.constraints[form.selection().rows[j]];
  }
  return given;
}

/// The factor that brings a term to 1, from the factor under which it has this magnitude.
double normalized(double factor, double term) {
  return term > 0 ? std::clamp(factor / term, 1 / greatest_factor, greatest_factor) : factor;
}

/// The same, by a power of two, so that the change rounds nothing.
double renormalized(double factor, double term) {
  return factor * std::exp2(std::round(std::log2(normalized(factor, term) / factor)));
}

bool is_tiny(double term) { return term > 0 && term < least_term; }

/// Only a row whose slopes are all that small can have tiny terms.
bool has_flat_row(const StandardForm& form, const Iterate& point) {
  const Pattern& pattern = form.jacobian_pattern();
  return !all_blocks(form.team(), pattern.columns, [&](Block rows) {
    for (int j = rows.begin; j < rows.end; ++j) {
      int k = pattern.start[j];
      while (k < pattern.start[j + 1] && std::abs(point.jacobian[k]) < least_term) ++k;
      if (k == pattern.start[j + 1] || pattern.row[k] >= form.first_slack()) return false;
    }
    return true;
  });
}

/// An extra variable stands for a sum, which may shrink by any factor, as one of exponentials does. Its magnitude is
/// that of the sum's terms. True if that has fallen far for any.
bool shrink_extras(const StandardForm& form, const Iterate& point, Vector& typical_x) {
  bool has_shrunk = false;
  for (int k = form.exact_extras(); k > 0; --k) {
    const int row = form.constraints() - k;
    const double coefficient = std::abs(point.jacobian[form.jacobian_pattern().start[row + 1] - 1]);
    double& magnitude = typical_x[form.first_slack() - k];
    const double former = std::exchange(magnitude, std::abs(point.x[form.first_slack() - k]));
    const double terms = form.row_terms(point, typical_x, row) / coefficient;
    const bool is_far_less = terms > 0 && terms < 1 / greatest_variable;
    magnitude = is_far_less ? terms : former;
    has_shrunk = has_shrunk || is_far_less;
  }
  return has_shrunk;
}

}  // namespace

Units::Units(StandardForm& form, const UserPoint& start, const StartRules& rules)
    : form_(form), typical_x_(estimate_magnitudes(form, start, rules)) {
  const Scaling given = given_scaling(form);
  typical_x_.estimated = either(given.typical_x, typical_x_.estimated);
  typical_x_.working = either(given.typical_x, typical_x_.working);
}

// The first scales are not rounded to powers of two. If they were, a change of the user's units would change the scaled
// problem by up to √2 in each variable, and that is enough to send a nonconvex problem to another minimum.
bool Units::start(const UserPoint& from, StartRules rules, bool is_automatic, Iterate& point) {
  form_.enforce_limits();
  is_automatic_ = is_automatic;
  sum_of_objective_terms_ = 0;
  const int n = form_.first_slack();
  const Scaling given = given_scaling(form_);
  Scaling scaling{either(given.typical_x, is_automatic ? typical_x_.working : Vector::Ones(n)),
                  either(given.rows, Vector::Ones(form_.constraints())), given.objective > 0 ? given.objective : 1};
  if (is_automatic) rules.push_limits = typical_x_.push_limits;
  form_.set_units(scaling, typical_x_.estimated);
  if (!form_.start(from, rules, point)) return false;
  if (!is_automatic) return true;

  form_.enforce_limits();
  DerivativeTerms derivatives(form_, point);
  derivatives.add_objective_curvature(form_, point.x);
  const Vector typical_x = point.x.head(n).cwiseAbs().cwiseMax(1.0);
  scaling.rows = either(given.rows, scaling.rows.binaryExpr(derivatives.largest_row_terms(typical_x), &normalized));
  const Scratch::Loan terms = derivatives.objective_terms(typical_x);
  if (given.objective == 0) scaling.objective = normalized(1, max_norm(terms));
  sum_of_objective_terms_ = terms.sum() * scaling.objective / form_.objective_scale();
  form_.rescale(std::move(scaling), point);
  form_.complete_start(from, rules, point);
  return true;
}

bool Units::has_tiny_magnitudes() const { return is_automatic_ && (typical_x_.working.array() < tiny_share).any(); }

bool Units::grow_to(const Vector& step) {
  const Vector moves = step.head(form_.first_slack()).cwiseAbs().cwiseProduct(form_.scaling().typical_x).cwiseMin(1.0);
  if (!(typical_x_.working.array() < tiny_share * moves.array()).any()) return false;
  for (Vector* typical_x : {&typical_x_.estimated, &typical_x_.working, &typical_x_.push_limits}) {
    if (typical_x->size() > 0) *typical_x = typical_x->cwiseMax(moves);
  }
  return true;
}

std::optional<Scaling> Units::rescaling(const Iterate& point) const {
  if (!is_automatic_) return std::nullopt;
  Team& team = form_.team();
  Scratch::Loan typical_x = form_.scratch().lend(point.x.head(form_.first_slack()).cwiseAbs().cwiseMax(1.0));
  const bool is_out_of_scale =
      shrink_extras(form_, point, typical_x) || max_norm(team, typical_x) > greatest_variable ||
      max_norm(team, point.gradient) > greatest_term || max_norm(team, point.jacobian) > greatest_term;
  double objective = max_blocks(team, typical_x.size(), [&](Block block) {
    return max_norm(block(point.gradient).cwiseProduct(block(typical_x)));
  });
  if (!is_out_of_scale && !is_tiny(objective) && !has_flat_row(form_, point)) return std::nullopt;  // as is usual

  const DerivativeTerms derivatives(form_, point);
  const Scratch::Loan rows = derivatives.largest_row_terms(typical_x);
  const bool is_outgrown = is_out_of_scale || std::any_of(rows.begin(), rows.end(), is_tiny);
  // The slope vanishes at an unconstrained minimum, so the curvature counts against scaling the objective up. It never
  // scales it down: the Lagrangian's grows with multipliers that are far off, and would shrink the objective to
  // nothing.
  if (objective > 0 && objective < (is_outgrown ? 1 : least_term)) {
    objective = std::min(max_norm(derivatives.objective_terms(typical_x, point.hessian.values)), 1.0);
  }
  if (!is_outgrown && !is_tiny(objective)) return std::nullopt;

  const Scaling& old = form_.scaling();
  Scaling renewed{old.typical_x.binaryExpr(typical_x.cwiseInverse(), &renormalized),
                  old.rows.binaryExpr(rows, &renormalized), renormalized(old.objective, objective)};
  if (renewed.typical_x == old.typical_x && renewed.rows == old.rows && renewed.objective == old.objective)
    return std::nullopt;
  return renewed;
}

}  // namespace eipa
