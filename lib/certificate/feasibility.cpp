#include "certificate/feasibility.hpp"

#include <algorithm>
#include <cmath>

#include "derivatives/noise.hpp"

namespace eipa::certificate {
namespace {

/// Drops the rows that hold once the variables under `vanishing` units are set to zero. A row such as x·y = 0 then
/// holds exactly, and x·y = 1e-14 does not.
void excuse_vanishing_rows(SlackForm& form, const Iterate& point, double tolerance, double vanishing,
                           std::vector<int>& rows) {
  const Eigen::ArrayX<bool> vanishes = point.x.array().abs() <= vanishing * form.units().array();
  const Vector x = vanishes.select(0, point.x);
  if (x == point.x) return;
  // A bound such as 1e-12 stands for zero too. No function may be evaluated beyond it, so the slopes carry on there.
  const Vector inside = x.cwiseMax(form.box().lower).cwiseMin(form.box().upper);
  Vector values;
  form.row_values(inside, values);
  add_transposed_product(form.jacobian_pattern(), point.jacobian, (form.units().array() > 0).select(x - inside, 0),
                         values);
  const Vector terms = values.cwiseAbs() + form.row_sums(point.jacobian, inside);
  std::erase_if(
      rows, [&](int i) { return std::isfinite(values[i]) && form.violation(i, values[i]) <= tolerance * terms[i]; });
}

/// Drops the rows whose violation is only noise, from constants that cancel inside them.
void excuse_noisy_rows(SlackForm& form, const Iterate& point, std::vector<int>& rows) {
  const Vector steps = FiniteDifferences::relative_step * form.magnitudes(point.x);
  Vector at_x(form.rows());
  for (int i = 0; i < form.rows(); ++i) at_x[i] = form.row_value(point, i);
  const Vector noise = measure_noise([&](const Vector& x, Vector& values) { form.row_values(x, values); }, form.box(),
                                     point.x, at_x, steps);
  std::erase_if(rows, [&](int i) { return std::abs(point.h[i]) <= noise_factor * noise[i]; });
}

}  // namespace

Feasibility::Feasibility(SlackForm& form, const Iterate& point, const Tolerances& tolerances)
    : terms(form.row_terms(point, point.jacobian)), allowed(form.rows()) {
  const Vector slopes = form.row_sums(point.jacobian, form.units());
  const double tolerance = std::max(tolerances.relative, rounding_share);
  const auto own_limit = [&](int i) { return std::min(tolerance * terms[i], allowed[i]); };
  std::vector<int> failed;
  std::vector<int> borderline;
  for (int i = 0; i < form.rows(); ++i) {
    const double absolute =
        std::max(tolerances.violation, std::min(rounding_share * terms[i], tolerances.rounded_violation));
    allowed[i] = std::min(tolerance * (terms[i] + slopes[i]), absolute);
    const double violation = std::abs(point.h[i]);
    if (violation > own_limit(i)) (violation > allowed[i] ? failed : borderline).push_back(i);
    rests_on_floor = rests_on_floor || violation > tolerance * terms[i];
  }
  if (failed.empty() && !borderline.empty()) {
    const bool is_nothing =
        std::ranges::all_of(borderline, [&](int i) { return std::abs(point.h[i]) <= std::pow(tolerance, 3); });
    excuse_vanishing_rows(form, point, tolerance, vanishing_magnitude * tolerance, borderline);
    if (is_nothing && !borderline.empty()) excuse_vanishing_rows(form, point, tolerance, small_magnitude, borderline);
  }
  if (failed.empty() && !borderline.empty()) excuse_noisy_rows(form, point, borderline);
  if (failed.empty()) failed = std::move(borderline);
  if (failed.empty()) return;
  worst_row = *std::ranges::max_element(failed, {}, [&](int i) { return std::abs(point.h[i]) / own_limit(i); });
  worst_limit = own_limit(worst_row);
}

std::optional<std::pair<int, double>> Feasibility::row_violated_by(const Vector& dx, const SlackForm& form,
                                                                   const Iterate& point) const {
  const Box& box = form.box();
  Vector rest = point.h;
  add_transposed_product(form.jacobian_pattern(), point.jacobian,
                         dx.cwiseMax(box.lower - point.x).cwiseMin(box.upper - point.x), rest);
  const Vector excess = rest.cwiseAbs() - 2 * allowed;
  Eigen::Index row = 0;
  if (excess.maxCoeff(&row) <= 0) return std::nullopt;
  return std::pair(static_cast<int>(row), std::abs(rest[row]));
}

}  // namespace eipa::certificate
