#include "eipa/sensitivity.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "base/source.hpp"
#include "derivatives/callbacks.hpp"
#include "problem/validation.hpp"
#include "sensitivity/active_set.hpp"

namespace eipa {
namespace {

using sensitivity::FirstOrder;
using sensitivity::Forcing;
using sensitivity::Quantities;
using sensitivity::Side;

/// An empty one is zero.
Vector checked(const std::vector<double>& entries, Index size, std::string_view name) {
  if (entries.empty()) return Vector::Zero(size);
  if (std::ssize(entries) != size)
    throw std::invalid_argument(fmt::format("{} has {} entries, but the problem needs {}", name, entries.size(), size));
  return Eigen::Map<const Eigen::VectorXd>(entries.data(), size);
}

Vector joined(const Vector& head, const Vector& tail) {
  Vector both(head.size() + tail.size());
  both.head(head.size()) = head;
  both.tail(tail.size()) = tail;
  return both;
}

Quantities point_of(const Problem& problem, const Result& solution) {
  if (const auto fault = find_fault(problem)) throw std::invalid_argument(*fault);
  if ((problem.objective && !problem.gradient) || (!problem.jacobian.pattern.empty() && !problem.jacobian.values) ||
      (!problem.hessian.values && !problem.hessian.product)) {
    throw std::invalid_argument("sensitivities need the problem's gradient, Jacobian and Hessian");
  }
  if (problem.source && solution.origin && solution.origin->model != problem.source->parameters)
    throw std::invalid_argument("the result is not of this model");
  if (!solution.solved() || solution.x.empty()) {
    throw std::invalid_argument(
        fmt::format("sensitivities need a solution, but the result's status is {}", to_string(solution.status)));
  }
  const Index n = std::ssize(problem.start);
  const Index m = std::ssize(problem.constraint_bounds);
  Vector z = checked(solution.zu, n, "the result's zu") - checked(solution.zl, n, "the result's zl");
  z = z.array().isFinite().select(z, 0);  // A fixed variable's may be infinite.
  return {joined(checked(solution.x, n, "the result's x"), Vector::Zero(m)),
          joined(z, checked(solution.y, m, "the result's y"))};
}

Vector sizes_of(const Result& solution) {
  const auto n = std::ssize(solution.x);
  return checked(solution.sizes.empty() ? solution.x : solution.sizes, n, "the result's sizes").cwiseAbs();
}

/// A parameter that has changed since the solve would else give derivatives at a point that solves nothing.
void require_unchanged(const FirstOrder& at, const Result& solution, const Vector& sizes) {
  const auto require = [](double change, double allowance, const auto& describe) {
    if (!(std::abs(change) > allowance)) return;
    throw std::invalid_argument(
        fmt::format("{} is not what it was in the solve: the problem has changed, or is another one", describe()));
  };
  constexpr double rounding = 1e-10;
  const Index n = at.n();
  const Vector terms = at.gradient_terms();
  require(at.objective() - solution.objective, rounding * (std::abs(solution.objective) + terms.dot(sizes.head(n))),
          [] { return "the objective"; });
  const Vector residual = at.lagrangian_gradient() + at.point().multipliers.head(n);
  const Vector constraints = checked(solution.constraints, at.m(), "the result's constraints");
  for (Index k = 0; k < n + at.m(); ++k) {
    const auto describe = [&] { return sensitivity::describe_quantity(at.problem(), k); };
    const double value = at.point().values[k];
    const double noise = rounding * (std::abs(value) + sizes[k]);
    if (k < n) {
      require(residual[k], 2 * solution.stationarity + rounding * terms[k],
              [&] { return "the slope along " + describe(); });
    } else {
      require(value - constraints[k - n], noise, describe);
    }
    const auto [lower, upper] = sensitivity::range_of(at.problem(), k);
    const auto describe_bound = [&] { return "a bound of " + describe(); };
    const double breach = 2 * solution.violation + noise;
    require(std::clamp(value, lower, upper) - value, breach, describe_bound);
    const double multiplier = at.point().multipliers[k];
    const double distance = multiplier > 0 ? upper - value : value - lower;
    // A row's multiplier may point a little to a side that it lacks.
    if (distance > breach && (k < n || distance < inf))
      require(multiplier * (distance - breach), 2 * solution.complementarity, describe_bound);
  }
}

}  // namespace

struct Sensitivity::State {
  State(Problem given, const Result& result, const Vector& sizes)
      : problem(std::move(given)), solution(result), at(problem, point_of(problem, result)), system(at, sizes) {
    require_unchanged(at, solution, system.sizes());
    sides = find_active_set(at, system);
    // The member that takes a held variable's multiplier.
    for (Index j = 0; j < n; ++j) {
      if (sides[j] == Side::both) sides[j] = at.point().multipliers[j] > 0 ? Side::upper : Side::lower;
    }
  }

  /// A quantity that is not held keeps its multiplier of zero, wherever its bounds go.
  [[nodiscard]] Vector where_held(Vector entries) const {
    for (Index k = 0; k < entries.size(); ++k) {
      if (sides[k] == Side::none) entries[k] = 0;
    }
    return entries;
  }

  [[nodiscard]] Vector bound_moves(const ProblemChange& change) const {
    return joined(checked(change.variable_bounds, n, "variable_bounds"),
                  checked(change.constraint_bounds, m, "constraint_bounds"));
  }

  const Problem problem;
  const Result solution;
  const Index n = std::ssize(problem.start);
  const Index m = std::ssize(problem.constraint_bounds);
  sensitivity::Linearization at;
  sensitivity::KktSystem system;
  std::vector<Side> sides;
};

Sensitivity::Sensitivity(Problem problem, const Result& solution) {
  // What a warm start has left of some zeros can give absurd magnitudes, which make a regular system look singular.
  constexpr double suspect_factor = 1e6;
  const Vector sizes = sizes_of(solution);
  const Vector plain = checked(solution.x, sizes.size(), "the result's x").cwiseAbs().cwiseMax(1.0);
  if ((sizes.array() >= 1 / suspect_factor && sizes.array() <= suspect_factor * plain.array()).all()) {
    state_ = std::make_unique<State>(std::move(problem), solution, sizes);
    return;
  }
  try {
    state_ = std::make_unique<State>(problem, solution, sizes);
  } catch (const DegenerateSolution&) {
    state_ = std::make_unique<State>(std::move(problem), solution, plain);
  }
}
Sensitivity::Sensitivity(Sensitivity&& other) noexcept = default;
Sensitivity& Sensitivity::operator=(Sensitivity&& other) noexcept = default;
Sensitivity::~Sensitivity() = default;

ProblemChange Sensitivity::change_by(double& parameter, double step) const {
  constexpr double relative_step = 6e-6;
  struct Restorer {
    double& place;
    const double value = place;
    ~Restorer() { place = value; }
  } const original{parameter};
  if (step == 0) step = relative_step * (parameter == 0 ? 1 : std::abs(parameter));
  const double high = original.value + step;
  const double low = original.value - step;
  if (!std::isfinite(high - low) || high == low)
    throw std::invalid_argument(fmt::format("a step of {} cannot difference a parameter of {}", step, parameter));
  const auto evaluate = [&](double value) {
    parameter = value;
    return FirstOrder(state_->problem, state_->at.point());
  };
  const FirstOrder ahead = evaluate(high);
  const FirstOrder behind = evaluate(low);
  return {.objective = (ahead.objective() - behind.objective()) / (high - low),
          .constraints = to_standard((ahead.point().values - behind.point().values).tail(state_->m) / (high - low)),
          .gradient = to_standard((ahead.lagrangian_gradient() - behind.lagrangian_gradient()) / (high - low))};
}

SolutionChange Sensitivity::forward(const ProblemChange& change) const {
  State& state = *state_;
  const Index n = state.n;
  const Index m = state.m;
  const Forcing forcing{checked(change.gradient, n, "gradient"), checked(change.constraints, m, "constraints"),
                        state.where_held(state.bound_moves(change))};
  const auto [values, multipliers] = state.system.solve(forcing);
  SolutionChange answer{.objective = change.objective,
                        .x = to_standard(values.head(n)),
                        .constraints = to_standard(values.tail(m)),
                        .y = to_standard(multipliers.tail(m)),
                        .zl = std::vector<double>(n),
                        .zu = std::vector<double>(n)};
  for (Index j = 0; j < n; ++j) {
    if (values[j] != 0) answer.objective += state.at.gradient()[j] * values[j];
    if (state.sides[j] == Side::lower) answer.zl[j] = -multipliers[j];
    if (state.sides[j] == Side::upper) answer.zu[j] = multipliers[j];
  }
  return answer;
}

/// The system is symmetric, with values and multipliers changing places.
ProblemChange Sensitivity::reverse(const SolutionChange& weights) const {
  State& state = *state_;
  const Index n = state.n;
  const Index m = state.m;
  Vector of_values = joined(checked(weights.x, n, "x"), checked(weights.constraints, m, "constraints"));
  if (weights.objective != 0) of_values.head(n) += weights.objective * state.at.gradient();
  Vector of_multipliers = joined(checked(weights.zu, n, "zu"), checked(weights.y, m, "y"));
  const Vector of_lower = checked(weights.zl, n, "zl");
  Forcing forcing{Vector::Zero(n), Vector::Zero(m), of_values};
  for (Index k = 0; k < n + m; ++k) {
    if (k < n && state.sides[k] == Side::lower) of_multipliers[k] = -of_lower[k];
    if (state.sides[k] != Side::none) forcing.prescribed[k] = -of_multipliers[k];
  }
  const auto [values, multipliers] = state.system.solve(forcing);
  const Vector by_bounds = state.where_held(of_values - multipliers);
  return {.variable_bounds = to_standard(by_bounds.head(n)),
          .constraint_bounds = to_standard(by_bounds.tail(m)),
          .objective = weights.objective,
          .constraints = to_standard(multipliers.tail(m)),
          .gradient = to_standard(values.head(n))};
}

Result Sensitivity::predict(const ProblemChange& change) const {
  const SolutionChange step = forward(change);
  const Result& from = state_->solution;
  const Index n = state_->n;
  const Index m = state_->m;
  const auto moved = [](const std::vector<double>& entries, const std::vector<double>& by, Index size) -> Vector {
    return checked(entries, size, "the result") + checked(by, size, "the change");
  };
  Result predicted{.status = Status::stopped,
                   .message = "a prediction to first order, and no solution",
                   .x = to_standard(moved(from.x, step.x, n)),
                   .constraints = to_standard(moved(from.constraints, step.constraints, m)),
                   .y = to_standard(moved(from.y, step.y, m)),
                   .zl = to_standard(moved(from.zl, step.zl, n).cwiseMax(0)),
                   .zu = to_standard(moved(from.zu, step.zu, n).cwiseMax(0)),
                   .objective = from.objective + step.objective,
                   .origin = from.origin};
  const Vector moves = state_->bound_moves(change);
  for (Index j = 0; j < n; ++j) {
    const Bounds range = sensitivity::range_of(state_->problem, j);
    predicted.x[j] = std::clamp(predicted.x[j], range.lower + moves[j], range.upper + moves[j]);
  }
  return predicted;
}

std::vector<double> Sensitivity::inverse_reduced_hessian(const std::vector<Entry>& entries) const {
  const Index n = state_->n;
  const Index m = state_->m;
  std::map<Index, std::vector<std::size_t>> wanted;  // By column.
  for (std::size_t k = 0; k < entries.size(); ++k) {
    const auto [row, column] = entries[k];
    if (std::min(row, column) < 0 || std::max(row, column) >= n)
      throw std::invalid_argument(fmt::format("the entry ({}, {}) is outside the {} variables", row, column, n));
    wanted[column].push_back(k);
  }
  std::vector<double> found(entries.size());
  for (const auto& [column, places] : wanted) {
    const Vector x = state_->system.solve({-Vector::Unit(n, column), Vector::Zero(m), Vector::Zero(n + m)}).values;
    for (const std::size_t k : places) found[k] = x[entries[k].row];
  }
  return found;
}

}  // namespace eipa
