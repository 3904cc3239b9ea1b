#include "scaling/sizes.hpp"

#include <algorithm>
#include <cmath>

#include "scaling/evidence.hpp"
#include "scaling/families.hpp"
#include "scaling/leverage.hpp"

namespace eipa {
namespace {

/// A variable that starts on a bound of 0 is probed so near it that no unit could tell, yet strictly inside. What its
/// powers leave in the derivatives gives no credible reach.
constexpr double probe_size = 1e-100;
/// A start is a zero that rounding has spoilt if it is below the first of these, or below the second beside the
/// bounds, or if it is below the third and this many times too small to matter anywhere.
constexpr double least_magnitude = 1e-30;
constexpr double least_share_of_bounds = 1e-18;
constexpr double suspect_magnitude = 1e-12;
constexpr double irrelevance = 1e10;
/// How far the size of a start that is not zero may be raised: by the derivatives, and by its family. A variable on a
/// plateau, such as a large x in exp(-x), seems to matter only at an absurd size.
constexpr double greatest_raise = 100;
constexpr double greatest_pooling = 1e3;
/// Without second derivatives, a zero's size beyond the first of these must rest on slopes that outlast a move of the
/// second. Both are shares of 1, or of the bounds if those are less.
constexpr double doubted_size = 100;
constexpr double trial_move = 1e-3;
/// Each pass carries sizes one row further, and adds its own error.
constexpr int passes = 3;

// The modeller's units are kept if this share of the sizes is near 1: within a factor of 10 in any problem that is too
// large for chance, and within the wider band on a mesh, where a start of zero says least.
constexpr double tidy_share = 0.8;
constexpr int least_tidy_variables = 32;
constexpr double tidy_band = 10;
constexpr double mesh_share = 0.4;
constexpr double mesh_band = 1e4;
constexpr double least_size_from_zero = 1e-7;
constexpr double greatest_tidy_start = 64;

/// What the start and the bounds say by themselves.
struct Outline {
  Outline(const StandardForm& form, const UserPoint& start)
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
      // A tiny value in a warm start is what the last solve left of a zero, and says nothing of the size.
      ceilings[i] = start.has_multipliers() && magnitudes[i] > 0 ? inf : greatest_raise * magnitudes[i];
      probes[i] = lower == 0 || upper == 0 ? probe_size : std::min(1.0, extents[i]);
    }
  }

  Vector magnitudes;  // of the start
  Vector extents;     // the largest magnitude that the bounds allow
  Vector probes;      // the size with which a start of zero is pushed off its bounds
  Vector ceilings;    // how far the derivatives may raise the size of any other
};

/// Carries sizes from the variables that have one to those that start at zero.
Vector estimate(StandardForm& form, const Iterate& point, const Outline& outline, const Families& families) {
  const Vector& magnitudes = outline.magnitudes;
  const Vector& extents = outline.extents;
  Vector known = families.pooled(magnitudes).cwiseMin(either(greatest_pooling * magnitudes, extents)).cwiseMin(extents);
  form.heed_limits();
  Evidence evidence(form, point);
  evidence.add_objective_curvature(form, point.x);
  evidence.add_constraint_curvature(form, point.x, known);
  const Vector spread = families.with_differences_spread(form.jacobian_pattern(), point.jacobian);
  evidence.jacobian = &spread;
  const auto reaches = [&] {
    form.heed_limits();
    return Vector(families.pooled(evidence.reaches(known).cwiseMin(extents)).cwiseMin(extents));
  };
  const auto spread_known_sizes = [&](int count) {
    for (int pass = 0; pass < count && (known.array() == 0).any(); ++pass) known = either(known, reaches());
  };

  const Vector reach = reaches();
  const Vector ceilings = (evidence.is_linear() && magnitudes.array() > 0).select(inf, outline.ceilings);  // no plateau
  Vector sizes = known.cwiseMax(reach.cwiseMin(ceilings));
  sizes = (magnitudes.array() < suspect_magnitude && reach.array() > irrelevance * sizes.array()).select(reach, sizes);
  known = either(known, reach);
  spread_known_sizes(passes - 1);
  known = either(known, (extents.array() < inf).select(extents, 0));  // late, since a bound may be only a large number
  spread_known_sizes(passes);
  sizes = either(either(sizes, known), Vector::Ones(sizes.size()));

  evidence.jacobian = &point.jacobian;
  form.heed_limits();
  give_leverage(evidence, extents.cwiseMin(evidence.bends().head(sizes.size())), sizes);
  return sizes;
}

/// Zeroes the slopes that change by more than themselves when the variables make this move. Such a slope is noise, or
/// that of a point beside a minimum, and the distance over which it would matter means nothing. True if there was one.
bool drop_fleeting_slopes(StandardForm& form, Iterate& point, const Vector& move) {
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
Vector checked_estimate(StandardForm& form, Iterate& point, const Outline& outline, const Families& families) {
  Vector sizes = estimate(form, point, outline, families);
  const auto units = outline.extents.array().min(1);
  const auto is_doubted = outline.magnitudes.array() == 0 && sizes.array() > doubted_size * units;
  if (!form.has_hessian_entries() && is_doubted.any() &&
      drop_fleeting_slopes(form, point, is_doubted.select(trial_move * units, 0).matrix())) {
    sizes = estimate(form, point, outline, families);
  }
  return sizes.cwiseMax(outline.magnitudes);
}

/// One point gives rough estimates, and on a large problem their scatter costs more than plausible units do.
bool are_units_plausible(const Vector& sizes, const Outline& outline, const Families& families) {
  const auto n = static_cast<double>(sizes.size());
  const auto are_most = [&](const auto& condition) { return static_cast<double>(condition.count()) > tidy_share * n; };
  if (n >= least_tidy_variables && are_most(sizes.array() > 1 / tidy_band && sizes.array() < tidy_band)) return true;
  const Vector least =
      (outline.magnitudes.array() > 0).select(Vector::Constant(sizes.size(), 1 / mesh_band), least_size_from_zero);
  return families.members() > mesh_share * n && are_most(sizes.array() >= least.array() && sizes.array() <= mesh_band);
}

}  // namespace

Sizes find_sizes(StandardForm& form, const UserPoint& start, const StartRules& rules) {
  const Outline outline(form, start);
  const Vector& magnitudes = outline.magnitudes;
  const Vector guesses = either(magnitudes, outline.extents.cwiseMin(1.0));
  const Vector rows = Vector::Ones(form.constraints());
  Iterate point;
  const auto is_evaluated_with = [&](const Vector& sizes) {
    form.heed_limits();
    form.set_units({sizes, rows}, guesses);
    return form.start(start, rules, point);
  };
  // A function such as 1/x² overflows so near its bound, and is probed farther off.
  const Vector near = either(magnitudes, outline.probes);
  if (!is_evaluated_with(near) && (near == guesses || !is_evaluated_with(guesses))) return {guesses, guesses, {}};
  form.rescale({Vector::Ones(form.first_slack()), rows}, point);

  form.heed_limits();
  const Families families(form.jacobian_pattern(), point.jacobian, form.first_slack());
  Sizes sizes;
  sizes.estimated = sizes.working = checked_estimate(form, point, outline, families);
  sizes.push_limits = (magnitudes.array() > 0).select(sizes.estimated, inf);
  if (are_units_plausible(sizes.estimated, outline, families)) {
    const auto is_ordinary = magnitudes.array() < greatest_tidy_start && sizes.estimated.array() >= 1 / mesh_band;
    sizes.working = (magnitudes.array() == 0 || is_ordinary).select(magnitudes.cwiseMax(1.0), sizes.estimated);
  }
  return sizes;
}

}  // namespace eipa
