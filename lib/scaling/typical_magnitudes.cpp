#include "scaling/typical_magnitudes.hpp"

#include <algorithm>
#include <cmath>

#include "scaling/derivative_terms.hpp"
#include "scaling/row_matching.hpp"
#include "scaling/variable_groups.hpp"

namespace eipa {
namespace {

/// A variable that starts on a bound of 0 is probed so near it that no unit could tell, yet strictly inside. What its
/// powers leave in the derivatives gives no credible reach.
constexpr double probe_magnitude = 1e-100;
/// A start is a zero that rounding has disturbed if it is below the first of these, or below the second times the
/// bounds, or if it is below the third and this many times too small to matter anywhere.
constexpr double least_magnitude = 1e-30;
constexpr double least_share_of_bounds = 1e-18;
constexpr double suspect_magnitude = 1e-12;
constexpr double irrelevance = 1e10;
/// How far the magnitude of a start that is not zero may be raised: by the derivatives, and by its group. A variable on
/// a plateau, such as a large x in exp(-x), seems to matter only at an absurd magnitude.
constexpr double greatest_raise = 100;
constexpr double greatest_pooling = 1e3;
/// Without second derivatives, a zero's magnitude beyond the first of these must rest on slopes that outlast a move of
/// the second. Both are shares of 1, or of the bounds if those are less.
constexpr double suspect_estimate = 100;
constexpr double trial_move = 1e-3;
/// Each pass carries magnitudes one row further, and adds its own error.
constexpr int passes = 3;

// The modeller's units are kept in a problem that is too large for chance, unless many variables speak against them.
constexpr int least_ordinary_variables = 64;
constexpr double ordinary_band = 1e4;  // around 1, for a start that is not zero or else for its estimate
constexpr double most_unusual_starts = 0.05;
/// A zero's estimate is rough. A tiny one says nothing, and a large one only if it is huge and not alone.
constexpr double huge_estimate = 1e5;
constexpr double most_huge_estimates = 0.3;
// A smaller problem keeps them if its estimates speak for them.
constexpr int least_confirmed_variables = 32;
constexpr double confirming_band = 10;
constexpr double least_confirming_estimates = 0.8;

/// What the start and the bounds say by themselves.
struct StartMagnitudes {
  StartMagnitudes(const StandardForm& form, const UserPoint& start)
      : magnitudes(form.first_slack()),
        extents(form.first_slack()),
        probes(form.first_slack()),
        ceilings(form.first_slack()) {
    for (int i = 0; i < form.first_slack(); ++i) {
      const auto [lower, upper] = form.user_range(i);
      extents[i] = std::max(std::abs(lower), std::abs(upper));
      const double magnitude = std::abs(std::clamp(start.x[form.selection().variables[i]], lower, upper));
      const double noise = extents[i] < inf ? least_share_of_bounds * extents[i] : 0;
      magnitudes[i] = magnitude < std::max(least_magnitude, noise) ? 0 : magnitude;
      // A tiny value in a warm start is what the last solve left of a zero, and says nothing of the magnitude.
      ceilings[i] = start.has_multipliers() && magnitudes[i] > 0 ? inf : greatest_raise * magnitudes[i];
      probes[i] = lower == 0 || upper == 0 ? probe_magnitude : std::min(1.0, extents[i]);
    }
  }

  Vector magnitudes;  // of the start
  Vector extents;     // the largest magnitude that the bounds allow
  Vector probes;      // the magnitude with which a start of zero is pushed off its bounds
  Vector ceilings;    // how far the derivatives may raise the magnitude of any other
};

/// Carries magnitudes from the variables that have one to those that start at zero.
Vector estimate(StandardForm& form, const Iterate& point, const StartMagnitudes& initial,
                const VariableGroups& groups) {
  const Vector& magnitudes = initial.magnitudes;
  const Vector& extents = initial.extents;
  Vector known = groups.pooled(magnitudes).cwiseMin(either(greatest_pooling * magnitudes, extents)).cwiseMin(extents);
  form.enforce_limits();
  DerivativeTerms derivatives(form, point);
  derivatives.add_objective_curvature(form, point.x);
  derivatives.add_constraint_curvature(form, point.x, known);
  const Vector spread = groups.with_differences_spread(form.jacobian_pattern(), point.jacobian);
  derivatives.jacobian = &spread;
  const auto influence_lengths = [&] {
    form.enforce_limits();
    return Vector(groups.pooled(derivatives.influence_lengths(known).cwiseMin(extents)).cwiseMin(extents));
  };
  const auto spread_known = [&](int count) {
    for (int pass = 0; pass < count && (known.array() == 0).any(); ++pass) known = either(known, influence_lengths());
  };

  const Vector reach = influence_lengths();
  const Vector ceilings =
      (derivatives.is_linear() && magnitudes.array() > 0).select(inf, initial.ceilings);  // no plateau
  Vector typical_x = known.cwiseMax(reach.cwiseMin(ceilings));
  typical_x = (magnitudes.array() < suspect_magnitude && reach.array() > irrelevance * typical_x.array())
                  .select(reach, typical_x);
  known = either(known, reach);
  spread_known(passes - 1);
  known = either(known, (extents.array() < inf).select(extents, 0));  // late, since a bound may be only a large number
  spread_known(passes);
  typical_x = either(either(typical_x, known), Vector::Ones(typical_x.size()));

  derivatives.jacobian = &point.jacobian;
  form.enforce_limits();
  raise_matched_magnitudes(derivatives, extents.cwiseMin(derivatives.curvature_lengths().head(typical_x.size())),
                           typical_x);
  return typical_x;
}

/// Zeroes the slopes that change by more than themselves when the variables make this move. Such a slope is noise, or
/// that of a point near a minimum, and the distance over which it would matter means nothing. True if there was one.
bool drop_unstable_slopes(StandardForm& form, Iterate& point, const Vector& move) {
  Iterate moved = point;
  for (int i = 0; i < move.size(); ++i)
    moved.x[i] += form.upper()[i] - point.x[i] > point.x[i] - form.lower()[i] ? move[i] : -move[i];
  if (!form.evaluate_functions(moved) || !form.evaluate_gradients(moved)) return false;
  bool has_dropped = false;
  const auto check = [&](int variable, double& slope, double later) {
    const bool has_moved = variable < move.size() && move[variable] > 0;
    if (!has_moved || slope == 0 || std::abs(later - slope) <= std::abs(slope)) return;
    slope = 0;
    has_dropped = true;
  };
  for (int i = 0; i < move.size(); ++i) check(i, point.gradient[i], moved.gradient[i]);
  for (int k = 0; k < point.jacobian.size(); ++k)
    check(form.jacobian_pattern().row[k], point.jacobian[k], moved.jacobian[k]);
  return has_dropped;
}

/// The estimate, without those slopes.
Vector checked_estimate(StandardForm& form, Iterate& point, const StartMagnitudes& initial,
                        const VariableGroups& groups) {
  Vector typical_x = estimate(form, point, initial, groups);
  const auto units = initial.extents.array().min(1);
  const auto is_suspect = initial.magnitudes.array() == 0 && typical_x.array() > suspect_estimate * units;
  if (!form.has_hessian_entries() && is_suspect.any() &&
      drop_unstable_slopes(form, point, is_suspect.select(trial_move * units, 0).matrix())) {
    typical_x = estimate(form, point, initial, groups);
  }
  return typical_x.cwiseMax(initial.magnitudes);
}

/// One point gives rough estimates, and on a large problem their scatter costs more than ordinary units do.
bool are_units_ordinary(const Vector& estimates, const Vector& starts) {
  const auto is_unusual = [](const Vector& values) {
    return values.array() < 1 / ordinary_band || values.array() > ordinary_band;
  };
  const auto share = [](const auto& condition) { return condition.template cast<double>().mean(); };
  if (starts.size() < least_ordinary_variables) {
    return starts.size() >= least_confirmed_variables &&
           share(estimates.array() > 1 / confirming_band && estimates.array() < confirming_band) >
               least_confirming_estimates;
  }
  return share(starts.array() > 0 && is_unusual(starts) && is_unusual(estimates)) <= most_unusual_starts &&
         share(starts.array() == 0 && estimates.array() > huge_estimate) <= most_huge_estimates;
}

}  // namespace

TypicalMagnitudes estimate_magnitudes(StandardForm& form, const UserPoint& start, const StartRules& rules) {
  const StartMagnitudes initial(form, start);
  const Vector& magnitudes = initial.magnitudes;
  const Vector guesses = either(magnitudes, initial.extents.cwiseMin(1.0));
  const Vector rows = Vector::Ones(form.constraints());
  Iterate point;
  const auto is_evaluated_with = [&](const Vector& typical_x) {
    form.enforce_limits();
    form.set_units({typical_x, rows}, guesses);
    return form.start(start, rules, point);
  };
  // A function such as 1/x² overflows so near its bound, and is probed farther off.
  const Vector near = either(magnitudes, initial.probes);
  if (!is_evaluated_with(near) && (near == guesses || !is_evaluated_with(guesses))) return {guesses, guesses, {}};
  form.rescale({Vector::Ones(form.first_slack()), rows}, point);

  form.enforce_limits();
  const VariableGroups groups(form.jacobian_pattern(), point.jacobian, form.first_slack());
  TypicalMagnitudes typical_x;
  typical_x.estimated = typical_x.working = checked_estimate(form, point, initial, groups);
  typical_x.push_limits = (magnitudes.array() > 0).select(typical_x.estimated, inf);
  if (are_units_ordinary(typical_x.estimated, magnitudes)) typical_x.working = magnitudes.cwiseMax(1.0);
  return typical_x;
}

}  // namespace eipa
