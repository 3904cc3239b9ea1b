#include "io/sif/read.hpp"

#include <utility>

#include "expression/callbacks.hpp"
#include "expression/planning.hpp"
#include "io/sif/parts.hpp"

namespace eipa::sif {
namespace {

void move_names_and_bounds(Description& description, Problem& problem) {
  problem.start = std::move(description.start);
  problem.variable_bounds = std::move(description.variable_bounds);
  problem.constraint_bounds = std::move(description.constraint_bounds);
  const NameTable variables = std::exchange(description.variable_names, {});
  problem.variable_names.reserve(variables.size());
  for (Id id = 0; id < variables.size(); ++id) problem.variable_names.emplace_back(variables[id]);
  const NameTable groups = std::exchange(description.group_names, {});
  problem.constraint_names.reserve(problem.constraint_bounds.size());
  for (Id id = 0; id < groups.size(); ++id) {
    if (description.groups[id].is_constraint) problem.constraint_names.emplace_back(groups[id]);
  }
}

void attach_functions(expression::Structure structure, expression::Programs programs, Index threads, Problem& problem) {
  expression::Plan plan = plan_rows(static_cast<Id>(problem.start.size()), std::move(structure), std::move(programs));
  problem.hessian.pattern = plan_hessian(plan);
  problem.jacobian.pattern = jacobian_pattern(plan);
  attach_callbacks(std::move(plan), static_cast<std::size_t>(threads), problem);
}

}  // namespace

FileProblem parse(std::string text, const std::string& file, const ReadOptions& options) {
  Diagnostics diagnostics(file);
  CardReader cards(text, diagnostics);
  Description description = read_data_part(cards, options);
  expression::Programs programs = read_function_parts(cards, description);
  std::string().swap(text);  // It can take more memory than the problem.
  FileProblem model{description.name, {}, std::move(description.settable), {}};
  move_names_and_bounds(description, model.problem);
  try {
    attach_functions(std::move(description), std::move(programs), options.threads, model.problem);
  } catch (const expression::ExpressionError& error) {
    diagnostics.fail(0, error.what());
  }
  model.notices = diagnostics.notices();
  return model;
}

}  // namespace eipa::sif
