#include "eipa/import.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "model/access.hpp"
#include "model/analysis.hpp"
#include "model/interpreter.hpp"

namespace eipa::modelling {
namespace {

/// The lowest order of a derivative that an operation with a value lacks at these operands, or 0.
int missing_derivative(Op op, double a, double b) {
  if (op == Op::power && a == 0 && b != std::floor(b) && b < 2) return b < 1 ? 1 : 2;
  const bool is_vertical =
      op == Op::sqrt ? a == 0 : (op == Op::asin || op == Op::acos || op == Op::acosh) && a * a == 1;
  return is_vertical || (op == Op::atan2 && a == 0 && b == 0) ? 1 : 0;
}

/// The first node that some root reaches, along operands that `leads_on` and branches that are taken, and that
/// `is_wanted`. Gives that root's position too.
std::optional<std::pair<Id, Id>> find_node(const Tape& tape, std::span<const Id> roots, In values, const auto& leads_on,
                                           const auto& is_wanted) {
  std::vector<Id> root_of(values.size(), no_id);
  for (Id k = 0; k < roots.size(); ++k) root_of[roots[k]] = std::min(root_of[roots[k]], k);
  std::optional<std::pair<Id, Id>> found;
  for (auto id = static_cast<Id>(values.size()); id-- > 0;) {
    if (root_of[id] == no_id || tape[id].is_leaf() || !leads_on(id)) continue;
    std::span<const Id> operands = tape.operands(id);
    if (is_wanted(id)) found = {id, root_of[id]};
    if (tape[id].op == Op::select) operands = operands.subspan(values[operands[0]] != 0 ? 1 : 2, 1);
    for (const Id operand : operands) root_of[operand] = std::min(root_of[operand], root_of[id]);
  }
  return found;
}

/// It writes the node once more, with numbers for its operands.
std::string text_with_values(Tape& tape, Id id, In values) {
  const Node node = tape[id];
  std::vector<Id> operands(tape.operands(id).begin(), tape.operands(id).end());
  for (Id& operand : operands) operand = tape.add_constant(values[operand]);
  const Id copy = node.op == Op::call ? tape.add_call(tape.function(node.index()), operands)
                                      : tape.add_operation(node.op, operands.front(), operands.back());
  return to_string(Access::newest(tape, copy));
}

Array<Id> roots_of(Tape& tape, const std::optional<Expression>& objective) {
  Array<Id> roots = tape.rows;
  roots.push_back(Access::node_on(tape, objective.value_or(0)));
  return roots;
}

}  // namespace

Import::Import(Index variables, Index parameters) : tape_(std::make_shared<Tape>()), variables_(variables) {
  tape_->collect_by_hand();
  tape_->add_symbols(Op::variable, 0, static_cast<Id>(variables));
  tape_->add_symbols(Op::parameter, 0, static_cast<Id>(parameters));
  tape_->parameters->resize(parameters);
}

std::shared_ptr<std::vector<double>> Import::parameter_values() const { return tape_->parameters; }

Expression Import::variable(Index index) const { return Access::expression(tape_->open_pin(), static_cast<Id>(index)); }

void Import::set_functions(const std::vector<Expression>& rows, const std::optional<Expression>& objective) {
  for (const Expression& row : rows) tape_->rows.push_back(Access::node_on(*tape_, row));
  objective_ = objective;
}

Problem Import::problem(Problem data, bool may_add_variables) const {
  Functions functions{.variable_count = static_cast<Id>(variables_),
                      .roots = roots_of(*tape_, objective_),
                      .may_lift = may_add_variables};
  Problem problem = with_functions(std::move(data), analyze(*tape_, std::move(functions), Interruption()).problem,
                                   objective_.has_value());
  if (extra_count(problem) == 0) problem.source = nullptr;  // Nothing edits it, and any result may start it.
  return problem;
}

std::optional<DomainError> Import::find_domain_error(In x) const {
  Tape& tape = *tape_;
  const Array<Id> roots = roots_of(tape, objective_);
  std::vector<Id> all(tape.size());
  std::iota(all.begin(), all.end(), 0);
  const std::vector<double> values = values_at(tape, all, x, *tape.parameters);

  const auto has_no_value = [&](Id id) { return !std::isfinite(values[id]); };
  const auto lacks = [&](Id id) {
    const std::span<const Id> operands = tape.operands(id);
    return missing_derivative(tape[id].op, values[operands.front()], values[operands.back()]);
  };
  auto found = find_node(tape, roots, values, has_no_value,
                         [&](Id id) { return std::ranges::none_of(tape.operands(id), has_no_value); });
  const bool is_of_value = found.has_value();
  if (!found)
    found = find_node(
        tape, roots, values, [&](Id id) { return tape[id].varies; }, lacks);
  if (!found) return std::nullopt;
  const auto [id, root] = *found;
  std::string operation = text_with_values(tape, id, values);
  if (!is_of_value) operation.insert(operation.find('('), lacks(id), '\'');
  return DomainError{root < tape.rows.size() ? std::optional<Index>(root) : std::nullopt, std::move(operation)};
}

}  // namespace eipa::modelling
