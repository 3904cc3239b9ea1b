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

inline Node& Tape::add(Op op, Id a, Id b, Id c) {
  if (nodes_.size() >= node_limit) require_room(1);
  Node& node = nodes_.emplace_back();
  node.op = op;
  node.words[0] = a;
  node.words[1] = b;
  node.words[2] = c;
  return node;
}

inline void Tape::inherit(Node& node, Id operand) const {
  const Node& part = nodes_[operand];
  node.varies |= part.varies;
  node.has_bad_constant |= part.has_bad_constant;
  node.cost = static_cast<std::uint8_t>(std::min<int>(node.cost + part.cost, Node::highest_cost));
}

Id Tape::add_symbols(Op op, Id first_index, Id count) {
  require_room(count);
  for (Id k = 0; k < count; ++k) add(op, first_index + k, 0, 0).varies = op == Op::variable;
  return size() - count;
}

Id Tape::add_constant(double value) {
  const auto [low, high] = std::bit_cast<std::array<Id, 2>>(value);
  add(Op::constant, low, high, 0).has_bad_constant = std::isnan(value);
  return size() - 1;
}

Id Tape::add_operation(Op op, Id a, Id b, Id c) {
  Node& node = add(op, a, b, c);
  node.cost = expression::is_costly(op) ? Node::highest_cost : 1;
  if (op == Op::add || op == Op::subtract || op == Op::multiply || op == Op::divide) {
    if (nodes_[a].op == Op::constant) node.has_bad_constant = std::isinf(nodes_[a].constant());
    if (nodes_[b].op == Op::constant)
      node.has_bad_constant = op == Op::divide ? nodes_[b].constant() == 0 : std::isinf(nodes_[b].constant());
  }
  const int count = expression::operand_count(op);
  inherit(node, a);
  if (count > 1) inherit(node, b);
  if (count > 2) inherit(node, c);
  return size() - 1;
}

Id Tape::function_index(const std::shared_ptr<const FunctionDefinition>& function) {
  if (!function_indices_.contains(function.get())) {
    functions_.push_back(function);
    function_indices_[function.get()] = static_cast<Id>(functions_.size() - 1);
  }
  return function_indices_[function.get()];
}

Id Tape::add_call(const std::shared_ptr<const FunctionDefinition>& function, std::span<const Id> arguments) {
  require_room(arguments.size() + 1);
  const auto first = static_cast<Id>(arguments_.size());
  arguments_.insert(arguments_.end(), arguments.begin(), arguments.end());
  Node& node = add(Op::call, function_index(function), first, static_cast<Id>(arguments.size()));
  node.cost = Node::highest_cost;
  for (const Id argument : arguments) inherit(node, argument);
  return size() - 1;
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
    return part.op == Op::constant ? 0 : 1 + part.varies + 2 * part.has_bad_constant;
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
