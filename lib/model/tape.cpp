#include "model/tape.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace eipa::modelling {
namespace {

constexpr std::size_t node_limit = 2'000'000'000;

std::string_view name_in(const std::vector<std::string>& names, std::size_t index) {
  return index < names.size() ? std::string_view(names[index]) : std::string_view();
}

}  // namespace

void Tape::require_room(std::size_t count) const {
  if (nodes_.size() + arguments_.size() + count > node_limit)
    throw ModelError(fmt::format("the model exceeds the limit of {} variables and operations", node_limit));
}

Id Tape::add(Node node, std::span<const Id> operands) {
  require_room(1);
  int cost = node.cost;
  for (const Id id : operands) {
    node.varies |= nodes_[id].varies;
    node.is_faulty |= nodes_[id].is_faulty;
    cost += nodes_[id].cost;
  }
  node.cost = static_cast<std::uint8_t>(std::min<int>(cost, Node::costly));
  nodes_.push_back(node);
  return size() - 1;
}

Id Tape::add_symbols(Op op, Id first_index, Id count) {
  require_room(count);
  const Id first = size();
  for (Id k = 0; k < count; ++k) nodes_.push_back({.op = op, .varies = op == Op::variable, .words = {first_index + k}});
  return first;
}

Id Tape::add_constant(double value) {
  const auto bits = std::bit_cast<std::array<Id, 2>>(value);
  return add({.is_faulty = std::isnan(value), .words = {bits[0], bits[1]}}, {});
}

Id Tape::add_operation(Op op, std::array<Id, 3> operands) {
  Node node{.op = op, .cost = expression::is_costly(op) ? Node::costly : std::uint8_t{1}, .words = operands};
  if (op >= Op::add && op <= Op::divide) {
    for (const bool is_second : {false, true}) {
      const Node& operand = nodes_[operands[is_second]];
      if (operand.op != Op::constant) continue;
      node.is_faulty = op == Op::divide && is_second ? operand.constant() == 0 : std::isinf(operand.constant());
    }
  }
  return add(node, std::span(operands).first(expression::operand_count(op)));
}

Id Tape::add_call(const std::shared_ptr<const FunctionDefinition>& function, std::span<const Id> arguments) {
  require_room(arguments.size() + 1);
  if (!function_indices_.contains(function.get())) {
    functions_.push_back(function);
    function_indices_[function.get()] = static_cast<Id>(functions_.size() - 1);
  }
  const auto first = static_cast<Id>(arguments_.size());
  arguments_.insert(arguments_.end(), arguments.begin(), arguments.end());
  const std::array words{function_indices_[function.get()], first, static_cast<Id>(arguments.size())};
  return add({.op = Op::call, .cost = Node::costly, .words = words}, arguments);
}

std::string Tape::describe(Id id) const {
  const Node& node = nodes_[id];
  if (node.op == Op::constant) return fmt::format("the number {}", node.constant());
  if (node.is_symbol()) {
    const auto& names = node.varies ? variable_names : parameter_names;
    return modelling::describe(node.varies ? "variable" : "parameter", node.index(), name_in(names, node.index()));
  }
  // Follows the fault if there is one, and else the variables.
  const auto interest = [&](Id operand) {
    const Node& part = nodes_[operand];
    return part.op == Op::constant ? 0 : 1 + part.varies + 2 * part.is_faulty;
  };
  while (!nodes_[id].is_leaf()) id = std::ranges::max(operands(id), {}, interest);
  return "a formula of " + describe(id);
}

std::string Tape::describe_constraint(std::size_t row) const {
  return modelling::describe("constraint", row, name_in(constraint_names, row));
}

std::string describe(std::string_view kind, std::size_t index, std::string_view name) {
  return name.empty() ? fmt::format("{} {}", kind, index) : fmt::format("{} {} ({})", kind, index, name);
}

}  // namespace eipa::modelling
