#include "support/formula.hpp"

#include "base/no_constraints.hpp"

namespace eipa::test {
namespace {

/// The point, with derivatives along the variables `first` and `second`.
Numbers seeded(In x, Index first = -1, Index second = -1) {
  Numbers numbers(x.begin(), x.end());
  if (first >= 0) numbers[first].a = 1;
  if (second >= 0) numbers[second].b = 1;
  return numbers;
}

}  // namespace

Problem make_problem(std::vector<double> start, std::vector<Bounds> bounds, const Formula& objective,
                     const std::vector<Row>& rows) {
  const Index n = std::ssize(start);
  Problem problem{.start = std::move(start), .variable_bounds = std::move(bounds)};
  for (Index i = 0; i < std::ssize(rows); ++i) {
    problem.constraint_bounds.push_back(rows[i].bounds);
    for (Index j = 0; j < n; ++j) problem.jacobian.pattern.push_back({i, j});
  }
  for (Index i = 0; i < n; ++i) {
    for (Index j = 0; j <= i; ++j) problem.hessian.pattern.push_back({i, j});
  }
  if (objective) {
    problem.objective = [=](In x) { return objective(seeded(x)).value; };
    problem.gradient = [=](In x, Out gradient) {
      for (Index j = 0; j < n; ++j) gradient[j] = objective(seeded(x, j)).a;
    };
  }
  problem.constraints = [=](In x, Out values) {
    const Numbers at = seeded(x);
    for (std::size_t i = 0; i < rows.size(); ++i) values[i] = rows[i].value(at).value;
  };
  if (rows.empty()) problem.constraints = NoConstraints{};
  problem.jacobian.values = [=](In x, Out values) {
    for (Index j = 0; j < n; ++j) {
      const Numbers at = seeded(x, j);
      for (std::size_t i = 0; i < rows.size(); ++i) values[i * n + j] = rows[i].value(at).a;
    }
  };
  problem.hessian.values = [=, pattern = problem.hessian.pattern](In x, double weight, In y, Out values) {
    for (std::size_t k = 0; k < pattern.size(); ++k) {
      const Numbers at = seeded(x, pattern[k].row, pattern[k].column);
      values[k] = weight * (objective ? objective(at).ab : 0);
      for (std::size_t i = 0; i < rows.size(); ++i) values[k] += y[i] * rows[i].value(at).ab;
    }
  };
  return problem;
}

Problem hs71() {
  return make_problem(
      {1, 5, 5, 1}, {{1, 5}, {1, 5}, {1, 5}, {1, 5}},
      [](const Numbers& x) { return x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2]; },
      {{[](const Numbers& x) { return x[0] * x[1] * x[2] * x[3]; }, {25, inf}},
       {[](const Numbers& x) { return square(x[0]) + square(x[1]) + square(x[2]) + square(x[3]); }, {40, 40}}});
}

Problem control_problem(int steps, double lowest_control) {
  const double dt = 1.0 / steps;
  const Index n = 2 * Index{steps} + 1;
  Problem problem{.start = std::vector<double>(n), .variable_bounds = std::vector<Bounds>(n)};
  problem.variable_bounds[0] = {1, 1};
  problem.constraint_bounds.assign(steps, {0, 0});
  for (Index k = 0; k < steps; ++k) {
    problem.variable_bounds[2 * k + 1].lower = lowest_control;
    for (Index j = 0; j < 3; ++j) problem.jacobian.pattern.push_back({k, 2 * k + j});
  }
  for (Index j = 0; j + 1 < n; ++j) problem.hessian.pattern.push_back({j, j});
  problem.objective = [=](In x) {
    double sum = 0;
    for (Index j = 0; j + 1 < n; ++j) sum += dt * x[j] * x[j];
    return sum;
  };
  problem.gradient = [=](In x, Out gradient) {
    for (Index j = 0; j + 1 < n; ++j) gradient[j] = 2 * dt * x[j];
  };
  problem.constraints = [=](In x, Out c) {
    for (Index k = 0; k < steps; ++k) c[k] = x[2 * k + 2] - x[2 * k] - dt * (x[2 * k + 1] - std::pow(x[2 * k], 3));
  };
  problem.jacobian.values = [=](In x, Out values) {
    for (Index k = 0; k < steps; ++k) {
      values[3 * k] = 3 * dt * x[2 * k] * x[2 * k] - 1;
      values[3 * k + 1] = -dt;
      values[3 * k + 2] = 1;
    }
  };
  problem.hessian.values = [=](In x, double weight, In y, Out values) {
    for (Index k = 0; k < steps; ++k) {
      values[2 * k] = 2 * dt * weight + 6 * dt * x[2 * k] * y[k];
      values[2 * k + 1] = 2 * dt * weight;
    }
  };
  return problem;
}

}  // namespace eipa::test
