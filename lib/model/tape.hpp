#pragma once

#include <bit>
#include <cstdint>
#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "base/array.hpp"
#include "base/id.hpp"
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

/// While a handle holds it, some neighbouring nodes stay on the tape, with all that they read. It follows their moves.
struct Pin {
  std::shared_ptr<Tape> tape;
  Id first = 0;
  Id count = 0;  ///< It may reach past the tape's end, to the nodes that will be written next.
};

/// What a model's handles share: the operations that were written, and the names and parameters that they refer to.
///
/// A collection frees the nodes that no pin and no row needs, and moves the others. So a node's Id is valid only until
/// the next handle to a new node is made, or a collection is asked for.
class Tape : public std::enable_shared_from_this<Tape> {
 public:
  /// The size at which the next collection is due, from those before and after the last. One that freed little shows a
  /// model that is still being built, and the next waits longer.
  static constexpr std::size_t next_collection(std::size_t before, std::size_t after) {
    constexpr std::size_t least_garbage = 1 << 14;
    return (2 * after > before ? 4 : 2) * after + least_garbage;
  }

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

  std::shared_ptr<Pin> pin(Id first, Id count);
  /// The pin that the handles to new nodes share, as far as it reaches. It may be null.
  [[nodiscard]] const std::shared_ptr<Pin>& open_pin() const { return open_pin_; }
  /// Opens another one, which begins with the last `count` nodes. It may collect.
  std::shared_ptr<Pin> pin_newest(Id count);
  /// The tape and its open pin own each other, which must end with the model.
  void lose_model();

  /// `held` are further nodes to keep, or no_id. They get their new places.
  void collect(std::span<Id> held);
  /// For an owner that knows which nodes it holds, and calls `collect` itself. The open pin is then the whole tape and
  /// owns nothing, so a copy of a handle counts nothing, and no handle outlasts a collection.
  void collect_by_hand();
  /// Both leave the collection to such an owner. The second waits until the tape has grown enough.
  void collect_if_automatic();
  void collect_if_due();

  /// The nodes that were last computed for a large formula, and the point of that.
  struct Memo {
    std::mutex mutex;
    std::vector<double> x, parameters;
    NodeValues values;
  } memo;
  Array<Id> rows;  ///< The bodies of the constraints.
  /// These end at the last one that has a name.
  std::vector<std::string> variable_names, parameter_names, constraint_names;
  const std::shared_ptr<std::vector<double>> parameters = std::make_shared<std::vector<double>>();

 private:
  void require_room(std::size_t count) const;
  /// The fields are written in place: a node that is built and then copied stalls the processor.
  Node& add(Op op, Id a, Id b, Id c);
  void inherit(Node& node, Id operand) const;
  Id function_index(const std::shared_ptr<const FunctionDefinition>& function);
  /// Drops the other nodes. Returns each node's new place, and last the new size.
  Array<Id> move_up(const Array<std::uint8_t>& is_kept);

  Array<Node> nodes_;
  Array<Id> arguments_;
  std::vector<std::shared_ptr<const FunctionDefinition>> functions_;
  std::unordered_map<const FunctionDefinition*, Id> function_indices_;

  std::vector<std::weak_ptr<Pin>> pins_;
  std::shared_ptr<Pin> open_pin_;
  Pin whole_;
  std::size_t due_at_ = next_collection(0, 0);  // In nodes and pins.
  bool has_model_ = true;
  bool is_collected_by_hand_ = false;
};

/// "variable 3", or "variable 3 (x[3])" with a name.
std::string describe(std::string_view kind, std::size_t index, std::string_view name);

}  // namespace eipa::modelling
