#pragma once

#include <bit>
#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "containers/array.hpp"
#include "containers/id.hpp"
#include "eipa/expression.hpp"
#include "expression/operation.hpp"

namespace eipa::modelling {

using expression::Op;

/// One operation of a model. It comes after its operands.
struct Node {
  Op op = Op::constant;
  bool varies = false;            ///< It depends on a variable.
  bool has_bad_constant = false;  ///< A constant in it is NaN, or makes it infinite.
  std::uint8_t cost = 0;  ///< The operations of its whole formula, up to `highest_cost`, which a library function has.
  /// Its operands. A variable or a parameter has its index, a constant its bits, and a call its function, its first
  /// argument and their number.
  std::array<Id, 3> words{};

  static constexpr std::uint8_t highest_cost = 100;

  [[nodiscard]] bool is_symbol() const { return op == Op::variable || op == Op::parameter; }
  [[nodiscard]] bool is_leaf() const { return is_symbol() || op == Op::constant; }
  [[nodiscard]] Id index() const { return words[0]; }
  [[nodiscard]] double constant() const { return std::bit_cast<double>(std::array{words[0], words[1]}); }
};

using NodeValues = std::unordered_map<Id, double>;

/// What a model's handles share: every operation that was written, and the names and parameters that they refer to.
/// It only grows.
class Tape {
 public:
  [[nodiscard]] const Node& operator[](Id id) const { return nodes_[id]; }
  [[nodiscard]] Id size() const { return static_cast<Id>(nodes_.size()); }
  [[nodiscard]] std::span<const Id> operands(Id id) const {
    const Node& node = nodes_[id];
    if (node.op == Op::call) return std::span(arguments_).subspan(node.words[1], node.words[2]);
    return std::span(node.words).first(expression::operand_count(node.op));
  }
  [[nodiscard]] bool is_sum(Id id) const { return nodes_[id].op == Op::add || nodes_[id].op == Op::subtract; }
  /// By a constant, which a product keeps second.
  [[nodiscard]] bool is_multiple(Id id) const {
    const Node& node = nodes_[id];
    return (node.op == Op::multiply || node.op == Op::divide) && nodes_[node.words[1]].op == Op::constant;
  }
  [[nodiscard]] bool is_linear(Id id) const { return is_sum(id) || is_multiple(id); }
  [[nodiscard]] const std::shared_ptr<const FunctionDefinition>& function(Id index) const { return functions_[index]; }

  /// Each returns its new node, or the first of them.
  Id add_symbols(Op op, Id first_index, Id count);
  Id add_constant(double value);
  Id add_operation(Op op, Id a, Id b = 0, Id c = 0);
  Id add_call(const std::shared_ptr<const FunctionDefinition>& function, std::span<const Id> arguments);

  /// "variable 3 (x[3])", or the like for a parameter, a formula or a constraint.
  [[nodiscard]] std::string describe(Id id) const;
  [[nodiscard]] std::string describe_constraint(std::size_t row) const;

  /// One of a result's vectors, without the entries of the extra variables, which a newer handle would take for its
  /// own.
  [[nodiscard]] In own_part(const std::vector<double>& entries, const Result& result) const;

  /// The nodes that were last computed for a large formula, and the point of that.
  struct Memo {
    std::mutex mutex;
    std::vector<double> x, parameters;
    NodeValues values;
  } memo;
  /// By the numbers of variables and constraints of each problem that was made.
  std::map<std::pair<std::size_t, std::size_t>, std::size_t> extra_counts;
  /// These end at the last one that has a name.
  std::vector<std::string> variable_names, parameter_names, constraint_names;
  const std::shared_ptr<std::vector<double>> parameters = std::make_shared<std::vector<double>>();

 private:
  void require_room(std::size_t count) const;
  /// The fields are written in place: a node that is built and then copied stalls the processor.
  Node& add(Op op, Id a, Id b, Id c);
  void inherit(Node& node, Id operand) const;

  Array<Node> nodes_;
  Array<Id> arguments_;
  std::vector<std::shared_ptr<const FunctionDefinition>> functions_;
  std::unordered_map<const FunctionDefinition*, Id> function_indices_;
};

/// "variable 3", or "variable 3 (x[3])" with a name.
std::string describe(std::string_view kind, std::size_t index, std::string_view name);

}  // namespace eipa::modelling
