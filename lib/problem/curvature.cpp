#include "problem/curvature.hpp"

#include <algorithm>
#include <cmath>

#include "problem/optimality.hpp"

namespace eipa {
namespace {

constexpr double dominance_rounding = 1e-12;
/// The step that measures a curvature, beside the sizes, and how far one direction may underrate it.
constexpr double probe_share = 1e-3;
constexpr double probe_slack = 100;

}  // namespace

bool is_plainly_convex(const StandardForm& form, const Pattern& pattern, const Iterate& point) {
  if (point.hessian.product) return false;
  Scratch::Loan sums = form.scratch().lend(pattern.columns);
  absolute_row_sums(pattern, point.hessian.values, sums);
  Scratch::Loan sigma = form.scratch().lend(Vector::Zero(pattern.columns));
  form.bounds().add_to_diagonal(form.scratch().lend(point.z.cwiseQuotient(point.distance)), sigma);
  for (int i = 0; i < pattern.columns; ++i) {
    const double diagonal = point.hessian.values[pattern.start[i]];
    if (diagonal + std::abs(diagonal) + sigma[i] < (1 - dominance_rounding) * sums[i]) return false;
  }
  return true;
}

bool passes_with_measured_curvature(StandardForm& form, const Iterate& point, double tolerance) {
  const int n = form.first_slack();
  const Vector sizes = form.sizes_at(point);
  Vector step = Vector::Zero(form.variables());
  for (int i = 0; i < n; ++i) {
    const double above = form.upper()[i] - point.x[i];
    const double below = point.x[i] - form.lower()[i];
    const double length = std::min(probe_share * (1 + std::sin(i) / 2) * sizes[i], std::max(above, below) / 2);
    step[i] = above > below ? length : -length;
  }
  Iterate probe;
  probe.x = point.x + step;
  probe.y = point.y;
  if (!form.evaluate_functions(probe) || !form.evaluate_lagrangian_gradient(probe)) return true;
  const Vector curvature =
      (probe.lagrangian_gradient - point.lagrangian_gradient).cwiseQuotient(step).head(n).cwiseAbs();

  const Vector residual = stationarity_residual(form, point).cwiseAbs();
  Vector terms = point.gradient.cwiseAbs();
  form.bounds().add_to_diagonal(point.z, terms);
  add_absolute_product(form.jacobian_pattern(), point.jacobian, point.y, terms);
  Vector held = Vector::Zero(form.variables());  // by a bound, or without limit by a row
  form.bounds().add_to_diagonal(point.z.cwiseQuotient(point.distance), held);
  for (const int variable : form.jacobian_pattern().row) held[variable] = inf;
  // The others count with their values and not their sizes, so that one with too large a size hides no other.
  const double shared = std::abs(point.f) + tolerance * curvature.dot(point.x.head(n).cwiseAbs2());
  for (int i = 0; i < n; ++i) {
    const double objective = shared + tolerance * curvature[i] * sizes[i] * sizes[i];
    const double allowed = probe_slack * tolerance * (terms[i] + curvature[i] * sizes[i] + objective / sizes[i]);
    if (residual[i] > allowed ||
        residual[i] * residual[i] > probe_slack * tolerance * objective * (curvature[i] + held[i]))
      return false;
  }
  return true;
}

}  // namespace eipa
