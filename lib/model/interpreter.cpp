#include "model/interpreter.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstring>
#include <limits>
#include <optional>

namespace eipa::modelling {
namespace {

class Interpreter {
 public:
  /// All four must outlive it. `known` has what was computed at this point before, and gains the rest.
  Interpreter(const Tape& tape, In x, In parameters, NodeValues& known)
      : tape_(tape), x_(x), parameters_(parameters), values_(known) {}

  /// It gives up after so many steps.
  std::optional<double> value(Id root, std::size_t steps = std::numeric_limits<std::size_t>::max());

 private:
  [[nodiscard]] bool is_known(Id id) const { return tape_[id].is_leaf() || values_.contains(id); }
  [[nodiscard]] double known(Id id) const;
  [[nodiscard]] double compute(Id id) const;

  const Tape& tape_;
  In x_;
  In parameters_;
  NodeValues& values_;
};

std::optional<double> Interpreter::value(Id root, std::size_t steps) {
  if (is_known(root)) return known(root);
  std::vector<Id> waiting{root};
  while (!waiting.empty()) {
    if (steps-- == 0) return std::nullopt;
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
  if (node.op == Op::parameter)
    return node.index() < parameters_.size() ? parameters_[node.index()] : (*tape_.parameters)[node.index()];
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

}  // namespace

double value_at(Tape& tape, Id root, In x, In parameters) {
  // Up to this, computing costs less than to compare the points.
  const std::size_t few_steps = 64 + (x.size() + tape.parameters->size()) / 256;
  NodeValues own;
  if (const auto value = Interpreter(tape, x, parameters, own).value(root, few_steps)) return *value;
  std::vector<double> all;
  if (parameters.size() < tape.parameters->size()) {
    all = *tape.parameters;
    std::ranges::copy(parameters, all.begin());
    parameters = all;
  }
  Tape::Memo& memo = tape.memo;
  const std::scoped_lock lock(memo.mutex);
  const auto is_same = [](In a, In b) {
    return a.size() == b.size() && (a.empty() || std::memcmp(a.data(), b.data(), a.size_bytes()) == 0);
  };
  if (!is_same(x, memo.x) || !is_same(parameters, memo.parameters)) {
    memo.values = NodeValues();
    memo.x.assign(x.begin(), x.end());
    memo.parameters.assign(parameters.begin(), parameters.end());
  }
  return *Interpreter(tape, x, parameters, memo.values).value(root);
}

std::vector<double> values_at(const Tape& tape, std::span<const Id> roots, In x, In parameters) {
  NodeValues known;
  Interpreter interpreter(tape, x, parameters, known);
  std::vector<double> values;
  values.reserve(roots.size());
  for (const Id root : roots) values.push_back(*interpreter.value(root));
  return values;
}

double read(In entries, std::size_t index, const std::function<std::string()>& describe) {
  if (index < entries.size()) return entries[index];
  throw ModelError(
      fmt::format("the result has no entry for {}: {}", describe(),
                  entries.empty() ? "its solve reached no point" : "it is older than that, or of another model"));
}

}  // namespace eipa::modelling
