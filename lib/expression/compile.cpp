#include <algorithm>

#include "expression/kinds.hpp"
#include "expression/program.hpp"

namespace eipa::expression {
namespace {

using Side = Instruction::Side;
constexpr std::uint8_t never = 3;  // Not an order of derivative.

class Compiler {
 public:
  explicit Compiler(const Formula& formula)
      : graph_(formula.graph), result_(graph_.size(), no_id), first_order_(graph_.size(), never) {
    program_.variable_count = formula.variable_count;
    program_.parameter_count = formula.parameter_count;
    program_.kinds = kinds_of(formula);
    std::vector<Id> values{resolve(formula.value)};
    keep(values.front());
    for (const Id value : formula.further_values) {
      keep(values.emplace_back(resolve(value)));
      program_.values.push_back(result_[values.back()]);
    }
    program_.first_multiplier = program_.result_count;
    if (program_.takes_multipliers()) program_.result_count += static_cast<Id>(values.size());
    mark(0, values);
    mark(1, add_outputs(formula.gradient, program_.gradient));
    mark(2, add_outputs(formula.hessian, program_.hessian));
    for (std::uint8_t order = 0; order < 3; ++order) emit(order);
  }

  Program take() { return std::move(program_); }

 private:
  [[nodiscard]] Id resolve(Id id) const { return graph_[id].op == Op::internal ? graph_[id].operands[0] : id; }
  [[nodiscard]] Id operand(Id id, int k) const { return resolve(graph_[id].operands[k]); }

  void keep(Id id) {
    if (result_[id] == no_id) result_[id] = program_.result_count++;
  }

  /// Returns the nodes that the entries need and no lower order has stored.
  std::vector<Id> add_outputs(const std::vector<Derivative>& entries, std::vector<Output>& outputs) {
    std::vector<Id> roots;
    for (const Derivative& entry : entries) {
      const Id id = resolve(entry.node);
      if (const auto constant = graph_.value(id)) {
        outputs.push_back({entry.first, entry.second, no_id, *constant});
        continue;
      }
      if (result_[id] == no_id && first_order_[id] == never) roots.push_back(id);
      keep(id);
      outputs.push_back({entry.first, entry.second, result_[id], 0});
    }
    return roots;
  }

  [[nodiscard]] bool is_loaded(Id id, std::uint8_t order) const {
    return first_order_[id] < order && is_costly(graph_[id].op);
  }

  /// Calls `visit` on the operands that the node needs in registers. A constant rides in the instruction if it can.
  template <class Visit>
  void for_operands(Id id, std::uint8_t order, Visit visit) const {
    if (is_loaded(id, order)) return;
    const int count = operand_count(graph_[id].op);
    const int riding = riding_constant(id);
    for (int k = 0; k < count; ++k) {
      if (k != riding) visit(operand(id, k));
    }
  }

  [[nodiscard]] int riding_constant(Id id) const {
    if (operand_count(graph_[id].op) != 2) return -1;
    if (graph_.value(operand(id, 1))) return 1;
    return graph_.value(operand(id, 0)) ? 0 : -1;
  }

  /// Finds the nodes of one order. A costly one that a lower order has computed is kept by that order.
  void mark(std::uint8_t order, const std::vector<Id>& roots) {
    std::vector<bool>& live = live_[order];
    live.resize(graph_.size());
    for (const Id root : roots) live[root] = true;
    for (Id id = graph_.size(); id-- > 0;) {
      if (!live[id]) continue;
      if (is_loaded(id, order)) keep(id);
      first_order_[id] = std::min(first_order_[id], order);
      for_operands(id, order, [&](Id needed) { live[needed] = true; });
    }
  }

  [[nodiscard]] Instruction translate(Id id, std::uint8_t order, const std::vector<Id>& registers) const {
    const Node& node = graph_[id];
    if (is_loaded(id, order)) return {.op = Instruction::load, .a = result_[id]};
    if (node.op == Op::constant) return {.op = Instruction::fill, .constant = node.constant};
    if (node.op == Op::variable) return {.op = Instruction::gather, .a = node.index};
    if (node.op == Op::parameter) return {.op = Instruction::parameter, .a = node.index};
    if (node.op == Op::multiplier) return {.op = Instruction::load, .a = program_.first_multiplier + node.index};
    const auto place = [&](int k) { return registers[operand(id, std::min(k, operand_count(node.op) - 1))]; };
    const int riding = riding_constant(id);
    if (riding >= 0) {
      return {.op = node.op,
              .side = riding == 1 ? Side::right : Side::left,
              .a = place(1 - riding),
              .b = place(1 - riding),
              .constant = graph_[operand(id, riding)].constant};
    }
    return {.op = node.op, .a = place(0), .b = place(1), .c = place(2)};
  }

  /// Reuses a register after its last reader, so that a block's registers stay in the first-level cache.
  void emit(std::uint8_t order) {
    const std::vector<bool>& live = live_[order];
    std::vector<Id> readers(graph_.size());
    for (Id id = 0; id < graph_.size(); ++id) {
      if (live[id]) for_operands(id, order, [&](Id read) { ++readers[read]; });
    }
    std::vector<Id> registers(graph_.size(), no_id);
    std::vector<Id> spare;
    Id used = 0;
    std::vector<Instruction>& code = program_.code[order];
    for (Id id = 0; id < graph_.size(); ++id) {
      if (!live[id]) continue;
      if (spare.empty()) spare.push_back(used++);
      code.push_back(translate(id, order, registers));
      code.back().target = registers[id] = spare.back();
      spare.pop_back();
      if (result_[id] != no_id && first_order_[id] == order) {
        code.push_back({.op = Instruction::store, .target = result_[id], .a = registers[id]});
      }
      for_operands(id, order, [&](Id read) {
        if (--readers[read] == 0) spare.push_back(registers[read]);
      });
      if (readers[id] == 0) spare.push_back(registers[id]);
    }
    program_.register_count = std::max(program_.register_count, used);
  }

  const Graph& graph_;
  Program program_;
  std::vector<Id> result_;                 // By node: where it is stored, or no_id.
  std::vector<std::uint8_t> first_order_;  // By node: the lowest order that computes it.
  std::array<std::vector<bool>, 3> live_;
};

}  // namespace

Program compile(const Formula& formula) { return Compiler(formula).take(); }

}  // namespace eipa::expression
