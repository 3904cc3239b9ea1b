#include "ipopt/scaling.hpp"

#include <algorithm>
#include <cmath>
#include <memory>

namespace eipa::ipopt {
namespace {

void multiply(Out values, In factors) {
  for (std::size_t k = 0; k < std::min(values.size(), factors.size()); ++k) values[k] *= factors[k];
}

void divide(Out values, In factors) {
  for (std::size_t k = 0; k < std::min(values.size(), factors.size()); ++k) values[k] /= factors[k];
}

void multiply(Out values, double factor) {
  for (double& value : values) value *= factor;
}

std::vector<Bounds> scale_bounds(std::vector<Bounds> ranges, In factors) {
  for (std::size_t k = 0; k < factors.size(); ++k)
    ranges[k] = {ranges[k].lower * factors[k], ranges[k].upper * factors[k]};
  return ranges;
}

/// Rounding must not carry a variable across its bound.
void unscale_variables(Out x, In factors, const std::vector<Bounds>& bounds) {
  for (std::size_t j = 0; j < std::min(x.size(), factors.size()); ++j) {
    x[j] = std::min(std::max(x[j] / factors[j], bounds[j].lower), bounds[j].upper);
  }
}

/// The callbacks of the scaled problem.
class ScaledFunctions {
 public:
  ScaledFunctions(const Problem& user, const Scaling& scaling) : user_(user), scaling_(scaling) {}

  double objective(In x) { return std::abs(scaling_.objective) * user_.objective(user_x(x)); }

  void gradient(In x, Out values) {
    user_.gradient(user_x(x), values);
    multiply(values, std::abs(scaling_.objective));
    divide(values, scaling_.x);
  }

  void constraints(In x, Out values) {
    user_.constraints(user_x(x), values);
    multiply(values, scaling_.g);
  }

  void jacobian(In x, Out values) {
    user_.jacobian.values(user_x(x), values);
    if (scaling_.x.empty() && scaling_.g.empty()) return;
    for (std::size_t k = 0; k < values.size(); ++k) {
      const auto [row, column] = user_.jacobian.pattern[k];
      values[k] *= scaling_.of_constraint(row) / scaling_.of_variable(column);
    }
  }

  void hessian(In x, double weight, In y, Out values) {
    y_.assign(y.begin(), y.end());
    multiply(y_, scaling_.g);
    user_.hessian.values(user_x(x), weight * std::abs(scaling_.objective), y_, values);
    if (scaling_.x.empty()) return;
    for (std::size_t k = 0; k < values.size(); ++k) {
      const auto [row, column] = user_.hessian.pattern[k];
      values[k] /= scaling_.x[row] * scaling_.x[column];
    }
  }

 private:
  In user_x(In x) {
    if (scaling_.x.empty()) return x;
    x_.assign(x.begin(), x.end());
    unscale_variables(x_, scaling_.x, user_.variable_bounds);
    return x_;
  }

  const Problem& user_;
  const Scaling& scaling_;
  std::vector<double> x_;
  std::vector<double> y_;
};

}  // namespace

Problem Scaling::scale(const Problem& user) const {
  const auto scaled = std::make_shared<ScaledFunctions>(user, *this);
  Problem problem = user;
  problem.sense = objective < 0 ? Sense::maximize : Sense::minimize;
  problem.variable_bounds = scale_bounds(user.variable_bounds, x);
  problem.constraint_bounds = scale_bounds(user.constraint_bounds, g);
  problem.objective = [scaled](In at) { return scaled->objective(at); };
  if (user.gradient) problem.gradient = [scaled](In at, Out values) { scaled->gradient(at, values); };
  if (user.constraints) problem.constraints = [scaled](In at, Out values) { scaled->constraints(at, values); };
  if (user.jacobian.values) problem.jacobian.values = [scaled](In at, Out values) { scaled->jacobian(at, values); };
  if (user.hessian.values) {
    problem.hessian.values = [scaled](In at, double weight, In y, Out values) {
      scaled->hessian(at, weight, y, values);
    };
  }
  return problem;
}

// The multipliers take the sign of the objective's factor: Ipopt's satisfy ∇f + J'y - zl + zu = 0 even at a maximum.
Point Scaling::scale(Point point) const {
  auto& [y, zl, zu] = point.multipliers;
  multiply(point.x, x);
  multiply(point.g, g);
  divide(y, g);
  divide(zl, x);
  divide(zu, x);
  for (const Out values : {Out(y), Out(zl), Out(zu)}) multiply(values, objective);
  return point;
}

Point Scaling::unscale(Point point, const Problem& user) const {
  auto& [y, zl, zu] = point.multipliers;
  unscale_variables(point.x, x, user.variable_bounds);
  divide(point.g, g);
  multiply(y, g);
  multiply(zl, x);
  multiply(zu, x);
  for (const Out values : {Out(y), Out(zl), Out(zu)}) multiply(values, 1 / objective);
  return point;
}

void Scaling::tighten(Options& options) const {
  if (!g.empty()) options.violation_tolerance *= std::ranges::min(g);
  options.stationarity_tolerance *= std::abs(objective) / (x.empty() ? 1 : std::ranges::max(x));
  options.complementarity_tolerance *= std::abs(objective);
}

}  // namespace eipa::ipopt
