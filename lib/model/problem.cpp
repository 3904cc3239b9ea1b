// From a model to its Problem.

#include <cmath>

#include "model/access.hpp"
#include "model/checks.hpp"
#include "model/state.hpp"

namespace eipa {
namespace {

/// Gives each lifted node a free variable and an equality, which holds at the start.
void add_extras(const ProblemSource& source, Problem& problem) {
  source.move_inside_for_extras(problem);
  std::vector<double> starts(source.extras);
  source.extras_at(problem.start, starts);
  problem.variable_names.resize(source.variables);
  problem.constraint_names.resize(source.constraints);
  for (std::size_t k = 0; k < starts.size(); ++k) {
    const std::string name = fmt::format("extra[{}]", k);
    problem.start.push_back(std::isfinite(starts[k]) ? starts[k] : 0);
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

Problem modelling::with_functions(Problem data, Problem analyzed, bool has_objective) {
  if (has_objective) {
    data.objective = std::move(analyzed.objective);
    data.gradient = std::move(analyzed.gradient);
  }
  data.constraints = std::move(analyzed.constraints);
  data.jacobian = std::move(analyzed.jacobian);
  data.hessian = std::move(analyzed.hessian);
  data.source = std::move(analyzed.source);
  if (data.source->extras > 0) add_extras(*data.source, data);
  fill_up(data.variable_names, data.start.size());
  fill_up(data.scales.variables, data.start.size());
  fill_up(data.constraint_names, data.constraint_bounds.size());
  fill_up(data.scales.constraints, data.constraint_bounds.size());
  return data;
}

const modelling::Analysis& Model::State::analyzed(const Interruption& interruption) {
  if (analysis) return *analysis;
  if (data.start.empty()) throw ModelError("the model has no variables");
  tape->collect_if_automatic();  // The analysis takes time for every node.
  modelling::Functions functions{static_cast<Id>(data.start.size()), tape->rows};
  functions.roots.push_back(modelling::Access::node_on(*tape, objective.value_or(0)));
  analysis = analyze(*tape, std::move(functions), interruption);
  interruption.enforce();  // The solver's set-up would add as much again.
  return *analysis;
}

void modelling::Access::analyze(const Model& model, const Interruption& interruption) {
  model.state_->analyzed(interruption);
}

Problem Model::problem() const {
  const modelling::Analysis& analysis = state_->analyzed();
  modelling::Tape& tape = *state_->tape;
  Problem problem = state_->data;
  for (const std::pair<Id, double>& row : analysis.constant_rows) {
    modelling::require_holds(row.second, problem.constraint_bounds[row.first],
                             [&] { return tape.describe_constraint(row.first); });
  }
  problem.variable_names = tape.variable_names;
  problem.constraint_names = tape.constraint_names;
  return modelling::with_functions(std::move(problem), analysis.problem, state_->objective.has_value());
}

}  // namespace eipa
