// From a model to its Problem.

#include "model/access.hpp"
#include "model/checks.hpp"
#include "model/state.hpp"

namespace eipa {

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
