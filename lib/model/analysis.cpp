#include "model/analysis.hpp"

#include <fmt/format.h>

#include <cmath>

#include "expression/callbacks.hpp"
#include "expression/planning.hpp"
#include "model/lifting.hpp"

namespace eipa::modelling {
namespace {

using expression::Plan;

/// Returns the local Hessian's pattern too.
std::pair<Plan, std::vector<Entry>> plan_with_lifting(const Tape& tape, Functions& functions,
                                                      const Interruption& interruption) {
  Split first = split(tape, functions, interruption);
  std::vector<Entry> hessian = plan_hessian(first.plan, interruption);
  if (functions.may_lift) functions.lifted = nodes_to_lift(tape, functions.roots, first, hessian);
  if (functions.lifted.empty()) return {std::move(first.plan), std::move(hessian)};
  first = {};
  Plan plan = split(tape, functions, interruption).plan;
  hessian = plan_hessian(plan, interruption);
  return {std::move(plan), std::move(hessian)};
}

std::vector<std::pair<Id, double>> find_constant_rows(const Plan& plan) {
  std::vector<std::pair<Id, double>> rows;
  for (Id row = 0; row < plan.m; ++row) {
    if (plan.term_starts[row] == plan.term_starts[row + 1] && plan.columns_of(row).empty())
      rows.emplace_back(row, plan.row_constants[row]);
  }
  return rows;
}

/// It has a plan of its own, in which nothing is lifted: one pass then gives them all, however deeply they nest.
std::function<void(In, Out)> extras_function(const Tape& tape, const Functions& functions) {
  Functions parts{functions.variable_count, {}};
  std::vector<double> lengths;
  for (const auto [node, length] : functions.lifted) {
    parts.roots.push_back(node);
    lengths.push_back(length);
  }
  parts.roots.push_back(functions.lifted.front().node);  // In the objective's place.
  Plan plan = split(tape, parts, Interruption()).plan;
  plan_hessian(plan);
  Problem evaluated;
  attach_callbacks(std::move(plan), 1, evaluated);
  return [parts_at = std::move(evaluated.constraints), lengths = std::move(lengths)](In x, Out extras) {
    parts_at(x, extras);
    for (std::size_t k = 0; k < lengths.size(); ++k) extras[k] /= lengths[k];
  };
}

std::shared_ptr<ProblemSource> source_of(const Tape& tape, const Functions& functions) {
  auto source = std::make_shared<ProblemSource>();
  source->parameters = tape.parameters;
  source->variables = functions.variable_count;
  source->constraints = functions.own_constraints();
  source->extras = functions.lifted.size();
  if (source->extras > 0) source->extras_at = extras_function(tape, functions);
  return source;
}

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

PinnedFunctions::PinnedFunctions(Tape& tape, const Functions& functions)
    : variable_count_(functions.variable_count),
      row_count_(functions.own_constraints()),
      objective_(tape.pin(functions.roots.back(), 1)) {
  for (const auto [node, length] : functions.lifted) lifted_.emplace_back(tape.pin(node, 1), length);
}

Functions PinnedFunctions::now() const {
  const Array<Id>& rows = objective_->tape->rows;
  Functions functions{variable_count_, Array<Id>(rows.begin(), rows.begin() + row_count_)};
  functions.roots.push_back(objective_->first);
  for (const auto& [pin, length] : lifted_) functions.lifted.push_back({pin->first, length});
  return functions;
}

Analysis analyze(Tape& tape, Functions functions, const Interruption& interruption) try {
  auto [plan, hessian] = plan_with_lifting(tape, functions, interruption);
  std::vector<std::pair<Id, double>> constant_rows = find_constant_rows(plan);
  Problem problem;
  problem.hessian.pattern = plan.definitions.varying > 0 ? plan_chain(plan, hessian) : std::move(hessian);
  problem.jacobian.pattern = jacobian_pattern(plan);
  attach_callbacks(std::move(plan), 1, problem);
  std::shared_ptr<ProblemSource> source = source_of(tape, functions);
  problem.source = source;
  return {PinnedFunctions(tape, functions), std::move(problem), std::move(constant_rows), std::move(source)};
} catch (const expression::ExpressionError& error) {
  throw too_large(error);
}

Problem with_functions(Problem data, Problem analyzed, bool has_objective) {
  if (has_objective) {
    data.objective = std::move(analyzed.objective);
    data.gradient = std::move(analyzed.gradient);
  }
  data.constraints = std::move(analyzed.constraints);
  data.jacobian = std::move(analyzed.jacobian);
  data.hessian = std::move(analyzed.hessian);
  data.source = std::move(analyzed.source);
  data.structure = std::move(analyzed.structure);
  if (data.source->extras > 0) add_extras(*data.source, data);
  fill_up(data.variable_names, data.start.size());
  fill_up(data.scales.variables, data.start.size());
  fill_up(data.constraint_names, data.constraint_bounds.size());
  fill_up(data.scales.constraints, data.constraint_bounds.size());
  return data;
}

}  // namespace eipa::modelling
