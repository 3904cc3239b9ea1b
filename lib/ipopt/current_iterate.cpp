#include "ipopt/current_iterate.hpp"

#include <algorithm>
#include <cmath>

namespace eipa::ipopt {
namespace {

std::vector<double> to_vector(In values) { return {values.begin(), values.end()}; }

bool has_nan(In values) {
  return std::ranges::any_of(values, [](double value) { return std::isnan(value); });
}

double largest(In values) {
  double size = 0;
  for (const double value : values) size = std::max(size, std::abs(value));
  return size;
}

/// An absent bound has nothing to be complementary to.
double complementarity(double slack, double multiplier) { return std::isinf(slack) ? 0 : slack * multiplier; }

/// Gives nothing if a derivative fails, or is left to finite differences.
std::optional<std::vector<double>> lagrangian_gradient(const Problem& problem, const Point& point) {
  if (!problem.gradient || (problem.constraints && !problem.jacobian.values)) return std::nullopt;
  const auto& [y, zl, zu] = point.multipliers;
  std::vector<double> gradient(point.x.size());
  problem.gradient(point.x, gradient);
  for (std::size_t j = 0; j < gradient.size(); ++j) gradient[j] += zu[j] - zl[j];
  std::vector<double> jacobian(problem.jacobian.pattern.size());
  if (!jacobian.empty()) problem.jacobian.values(point.x, jacobian);
  for (std::size_t k = 0; k < jacobian.size(); ++k) {
    const auto [row, column] = problem.jacobian.pattern[k];
    gradient[column] += jacobian[k] * y[row];
  }
  if (has_nan(gradient)) return std::nullopt;
  return gradient;
}

}  // namespace

std::optional<Point> CurrentIterate::point(bool scaled, bool wants_constraints) const {
  Point result{.x = to_vector(iteration.x),
               .multipliers = scaling.signed_like_ipopt(
                   {to_vector(iteration.y), to_vector(iteration.zl), to_vector(iteration.zu)})};
  if (wants_constraints && user.constraints) {
    result.g.resize(user.constraint_bounds.size());
    user.constraints(result.x, result.g);
    if (has_nan(result.g)) return std::nullopt;
  }
  if (scaled) return scaling.scale(std::move(result));
  return result;
}

std::optional<Violations> CurrentIterate::violations(bool scaled, bool wants_constraints, bool wants_gradient) const {
  const std::optional<Point> at = point(false, wants_constraints);
  if (!at) return std::nullopt;
  const Scaling none;
  const Scaling& units = scaled ? scaling : none;
  const auto& [y, zl, zu] = at->multipliers;

  Violations result;
  for (Index j = 0; j < std::ssize(at->x); ++j) {
    const double above_lower = at->x[j] - user.variable_bounds[j].lower;
    const double below_upper = user.variable_bounds[j].upper - at->x[j];
    result.x_lower.push_back(units.of_variable(j) * std::max(0.0, -above_lower));
    result.x_upper.push_back(units.of_variable(j) * std::max(0.0, -below_upper));
    result.x_lower_complementarity.push_back(units.objective * complementarity(above_lower, zl[j]));
    result.x_upper_complementarity.push_back(units.objective * complementarity(below_upper, zu[j]));
  }
  for (Index i = 0; i < std::ssize(at->g); ++i) {
    const double above_lower = at->g[i] - user.constraint_bounds[i].lower;
    const double below_upper = user.constraint_bounds[i].upper - at->g[i];
    result.g.push_back(units.of_constraint(i) * std::max({0.0, -above_lower, -below_upper}));
    const bool pushes_on_upper = y[i] * scaling.objective > 0;
    result.g_complementarity.push_back(
        units.objective * (pushes_on_upper ? complementarity(below_upper, y[i]) : complementarity(above_lower, -y[i])));
  }
  if (wants_gradient) {
    const std::optional<std::vector<double>> gradient = lagrangian_gradient(user, *at);
    if (!gradient) return std::nullopt;
    for (Index j = 0; j < std::ssize(*gradient); ++j) {
      result.lagrangian_gradient.push_back(units.objective * (*gradient)[j] / units.of_variable(j));
    }
  }
  return result;
}

const Measures& CurrentIterate::scaled_measures() const {
  if (known_measures) return *known_measures;
  const double factor = std::abs(scaling.objective);
  Measures measures{factor * iteration.objective, iteration.violation, factor * iteration.stationarity};
  if (const auto rows = scaling.g.empty() ? std::nullopt : violations(true, true, false)) {
    measures.violation = largest(rows->g);
  }
  if (const auto columns = scaling.x.empty() ? std::nullopt : violations(true, false, true)) {
    measures.stationarity = largest(columns->lagrangian_gradient);
  }
  return known_measures.emplace(measures);
}

}  // namespace eipa::ipopt
