#include "certificate/conjugate_directions.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace eipa::certificate {
namespace {

constexpr int most_variables = 20;  // the evaluations grow with their square
constexpr int most_rows = 200;
constexpr double active_share = 1e-6;       // of a magnitude: a nearer bound holds its variable
constexpr double independent_share = 1e-6;  // of a vector, once the earlier ones are taken out
constexpr int most_passes = 6;
constexpr int most_stretches = 8;
constexpr double greatest_stretch = 1e3;

/// A basis of the steps that keep the rows and the active bounds.
std::vector<Vector> free_directions(const SlackForm& form, const Iterate& point, const Vector& scale) {
  const int n = form.variables();
  std::vector<Vector> basis;
  const auto extend = [&](Vector v) {
    const double length = v.norm();
    for (int pass = 0; pass < 2; ++pass) {
      for (const Vector& earlier : basis) v -= earlier.dot(v) * earlier;
    }
    if (v.norm() > independent_share * length) basis.emplace_back(v.normalized());
  };
  Vector magnitudes = form.magnitudes(point.x);
  magnitudes.tail(n - form.first_slack()) = form.row_terms(point, point.jacobian)(form.layout().slack_rows);
  const Vector room = form.room(point.x);
  for (int j = 0; j < n; ++j) {
    if (room[j] <= active_share * magnitudes[j]) extend(Vector::Unit(n, j));
  }
  for (int i = 0; i < form.rows(); ++i) {
    Vector gradient = Vector::Zero(n);
    add_product(form.jacobian_pattern(), point.jacobian, Vector::Unit(form.rows(), i), gradient);
    extend(gradient.cwiseProduct(scale));
  }
  const auto held = std::ssize(basis);
  for (int j = 0; j < n; ++j) extend(Vector::Unit(n, j));
  basis.erase(basis.begin(), basis.begin() + held);
  for (Vector& direction : basis) direction.array() *= scale.array();
  return basis;
}

/// A step, with the parabola that the objective follows along it.
struct Axis {
  Vector step;
  double slope = 0;
  double curvature = 0;
};

/// Gives the factor by which the step has grown, or nothing if no length has that rise.
std::optional<double> stretch(Probe& probe, double rise, Axis& axis) {
  double growth = 1;
  for (int round = 0; round < most_stretches; ++round) {
    const double ahead = probe.change_after(axis.step);
    const double behind = probe.change_after(-axis.step);
    axis.slope = (ahead - behind) / 2;
    axis.curvature = ahead + behind;
    const double factor = std::isfinite(axis.curvature)
                              ? std::min(std::sqrt(2 * rise / std::abs(axis.curvature)), greatest_stretch)
                              : 1 / greatest_stretch;
    if (factor > 0.5 && factor < 2) return growth;
    axis.step *= factor;
    growth *= factor;
  }
  return std::nullopt;
}

/// Takes the earlier axes out of this one. What cancels leaves errors, so that is repeated until little does.
bool conjugate(Probe& probe, const std::vector<Axis>& earlier, double rise, Axis& axis) {
  std::optional<double> growth = stretch(probe, rise, axis);
  for (int pass = 0; growth && !earlier.empty() && pass < most_passes && (pass == 0 || *growth > 2); ++pass) {
    for (const Axis& other : earlier) {
      const double slope =
          (probe.change_after(axis.step + other.step) - probe.change_after(axis.step - other.step)) / 2;
      if (std::isfinite(slope)) axis.step -= (slope - other.slope) / other.curvature * other.step;
    }
    growth = stretch(probe, rise, axis);
  }
  return growth && axis.curvature > 0;
}

}  // namespace

std::optional<BetterPoint> search_conjugate_directions(const SlackForm& form, Probe& probe, const Vector& scale,
                                                       double rise) {
  if (form.first_slack() > most_variables || form.rows() > most_rows) return std::nullopt;
  std::vector<Axis> axes;
  Vector newton_step = Vector::Zero(form.variables());
  std::optional<BetterPoint> best;
  for (const Vector& direction : free_directions(form, probe.point(), scale)) {
    Axis axis{std::sqrt(rise) * direction};
    if (!conjugate(probe, axes, rise, axis)) continue;
    newton_step -= axis.slope / axis.curvature * axis.step;
    // The last axes may be nothing but rounding, so the step is tried as it grows.
    if (axis.slope * axis.slope / (2 * axis.curvature) > probe.least_decrease()) {
      std::optional<BetterPoint> better = probe.shorten(newton_step);
      if (better && (!best || better->decrease > best->decrease)) best = std::move(better);
    }
    axes.push_back(std::move(axis));
  }
  return best;
}

}  // namespace eipa::certificate
