#include "model/interpreter.hpp"

#include <fmt/format.h>

namespace eipa::modelling {

double read(In entries, std::size_t index, const std::function<std::string()>& describe) {
  if (index < entries.size()) return entries[index];
  throw ModelError(fmt::format("the result has no entry for {}: {}", describe(),
                               entries.empty() ? "its solve reached no point, or was of another model"
                                               : "it is of another model, or older than that"));
}

double Interpreter::value(Id root) {
  if (is_known(root)) return known(root);
  std::vector<Id> waiting{root};
  while (!waiting.empty()) {
    const Id id = waiting.back();
    const std::size_t depth = waiting.size();
    for (const Id operand : tape_.operands(id)) {
      if (!is_known(operand)) waiting.push_back(operand);
    }
    if (waiting.size() > depth) continue;
    if (!is_known(id)) values_[id] = compute(id);
    waiting.pop_back();
  }
  return known(root);
}

double Interpreter::known(Id id) const {
  const Node& node = tape_[id];
  if (node.op == Op::constant) return node.constant();
  if (node.op == Op::parameter) return (*tape_.parameters)[node.index()];
  return node.op == Op::variable ? read(x_, node.index(), [&] { return tape_.describe(id); }) : values_.at(id);
}

double Interpreter::compute(Id id) const {
  const Node& node = tape_[id];
  const std::span<const Id> operands = tape_.operands(id);
  if (node.op == Op::select) return known(operands[known(operands[0]) != 0 ? 1 : 2]);
  if (node.op != Op::call) return expression::fold(node.op, known(operands.front()), known(operands.back()));
  std::vector<double> arguments;
  for (const Id operand : operands) arguments.push_back(known(operand));
  return tape_.function(node.index())->value(arguments);
}

}  // namespace eipa::modelling
