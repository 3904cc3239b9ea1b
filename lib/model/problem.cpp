// From a model to its Problem.

#include <algorithm>
#include <cmath>

#include "model/access.hpp"
#include "model/checks.hpp"
#include "model/interpreter.hpp"
#include "model/state.hpp"

namespace eipa {
namespace {

/// About where the solver moves a start that is not inside its bounds.
double pushed_inside(double start, Bounds bounds) {
  const auto push = [&](double side) {
    return 0.01 * std::min(std::max(1.0, std::abs(side)), bounds.upper - bounds.lower);
  };
  if (start <= bounds.lower) return bounds.lower + push(bounds.lower);
  return start >= bounds.upper ? bounds.upper - push(bounds.upper) : start;
}

/// Gives each lifted node a free variable and an equality, which holds at the start.
void add_lifted(const Model& model, Problem& problem) {
  const Index n = std::ssize(problem.start);
  const Index m = std::ssize(problem.constraint_bounds);
  for (const auto [row, j] : problem.jacobian.pattern) {
    if (row >= m && j < n) problem.start[j] = pushed_inside(problem.start[j], problem.variable_bounds[j]);
  }
  problem.variable_names.resize(n);
  problem.constraint_names.resize(m);
  for (const double start : modelling::Access::extras_at(model, problem.start)) {
    const std::string name = fmt::format("extra[{}]", std::ssize(problem.start) - n);
    problem.start.push_back(start);
    problem.variable_bounds.emplace_back();
    problem.variable_names.push_back(name);
    problem.constraint_bounds.push_back({0, 0});
    problem.constraint_names.push_back(name);
  }
}

template <class Item>
void fill_up(std::vector<Item>& items, std::size_t size) {
  if (!items.empty()) items.resize(size);
}

}  // namespace

const modelling::Analysis& Model::State::analyzed() {
  if (analysis) return *analysis;
  if (data.start.empty()) throw ModelError("the model has no variables");
  modelling::Functions functions{static_cast<Id>(data.start.size()), constraints};
  functions.roots.push_back(modelling::Access::node_on(*tape, objective.value_or(0)));
  analysis = analyze(*tape, std::move(functions));
  const std::size_t extra = analysis->functions.lifted.size();
  tape->extra_counts[{data.start.size() + extra, constraints.size() + extra}] = extra;
  return *analysis;
}

std::vector<double> modelling::Access::extras_at(const Model& model, In x) {
  std::vector<double> extras;
  for (const auto [node, length] : model.state_->analyzed().functions.lifted) {
    const double mean = value_at(*model.state_->tape, node, x) / length;
    extras.push_back(std::isfinite(mean) ? mean : 0);
  }
  return extras;
}

Problem Model::problem() const {
  const modelling::Analysis& analysis = state_->analyzed();
  modelling::Tape& tape = *state_->tape;
  Problem problem = state_->data;
  for (const std::pair<Id, double>& row : analysis.constant_rows) {
    modelling::require_holds(row.second, problem.constraint_bounds[row.first],
                             [&] { return tape.describe_constraint(row.first); });
  }
  if (state_->objective) {
    problem.objective = analysis.problem.objective;
    problem.gradient = analysis.problem.gradient;
  }
  problem.constraints = analysis.problem.constraints;
  problem.jacobian = analysis.problem.jacobian;
  problem.hessian = analysis.problem.hessian;
  problem.variable_names = tape.variable_names;
  problem.constraint_names = tape.constraint_names;
  if (!analysis.functions.lifted.empty()) add_lifted(*this, problem);
  fill_up(problem.variable_names, problem.start.size());
  fill_up(problem.scales.variables, problem.start.size());
  fill_up(problem.constraint_names, problem.constraint_bounds.size());
  fill_up(problem.scales.constraints, problem.constraint_bounds.size());
  return problem;
}

}  // namespace eipa
