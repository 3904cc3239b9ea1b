#include "model/analysis.hpp"

#include "expression/callbacks.hpp"
#include "expression/planning.hpp"
#include "model/lifting.hpp"

namespace eipa::modelling {
namespace {

using expression::Plan;

/// Returns the local Hessian's pattern too.
std::pair<Plan, std::vector<Entry>> plan_with_lifting(const Tape& tape, Functions& functions) {
  Split first = split(tape, functions);
  std::vector<Entry> hessian = plan_hessian(first.plan);
  functions.lifted = nodes_to_lift(tape, functions.roots, first, hessian);
  if (functions.lifted.empty()) return {std::move(first.plan), std::move(hessian)};
  first = {};
  Plan plan = split(tape, functions).plan;
  hessian = plan_hessian(plan);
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

}  // namespace

Analysis analyze(const Tape& tape, Functions functions) try {
  auto [plan, hessian] = plan_with_lifting(tape, functions);
  Analysis analysis{std::move(functions), {}, find_constant_rows(plan)};
  Problem& problem = analysis.problem;
  problem.hessian.pattern = plan.definitions.varying > 0 ? plan_chain(plan, hessian) : std::move(hessian);
  problem.jacobian.pattern = jacobian_pattern(plan);
  attach_callbacks(std::move(plan), 1, problem);
  return analysis;
} catch (const expression::ExpressionError& error) {
  throw too_large(error);
}

}  // namespace eipa::modelling
