#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <unordered_map>
#include <vector>

#include "expression/limits.hpp"
#include "expression/operation.hpp"

namespace eipa::expression {

/// Beyond this, repeated squaring loses more digits than pow does.
inline constexpr double largest_multiplied_power = 32;

struct Node {
  Op op = Op::constant;
  std::array<Id, 3> operands{};
  Id index = 0;  ///< Which variable, parameter or internal variable.
  double constant = 0;
};

/// The expressions of one type. Constants are folded, equal subexpressions are one node, and a node comes after its
/// operands.
class Graph {
 public:
  Id constant(double value) { return intern({.constant = value}); }
  Id leaf(Op op, Id index) { return intern({.op = op, .index = index}); }
  Id internal(Id index, Id value) { return intern({.op = Op::internal, .operands = {value}, .index = index}); }
  Id unary(Op op, Id a);
  Id binary(Op op, Id a, Id b);
  Id select(Id condition, Id if_true, Id if_false);

  Id add(Id a, Id b) { return binary(Op::add, a, b); }
  Id subtract(Id a, Id b) { return binary(Op::subtract, a, b); }
  Id multiply(Id a, Id b) { return binary(Op::multiply, a, b); }
  Id divide(Id a, Id b) { return binary(Op::divide, a, b); }

  /// The derivatives of some nodes by one internal variable.
  std::vector<Id> differentiate(const std::vector<Id>& roots, Id internal_index);
  /// The derivatives of Σ weights[k]·roots[k] by all internal variables, in reverse mode. The weights count as
  /// constants.
  std::vector<Id> weighted_gradient(const std::vector<Id>& roots, const std::vector<Id>& weights, Id internal_count);

  [[nodiscard]] const Node& operator[](Id id) const { return nodes_[id]; }
  [[nodiscard]] Id size() const { return static_cast<Id>(nodes_.size()); }
  [[nodiscard]] std::optional<double> value(Id id) const {
    return nodes_[id].op == Op::constant ? std::optional(nodes_[id].constant) : std::nullopt;
  }
  [[nodiscard]] bool is_zero(Id id) const { return value(id) == 0.0; }

  /// Counts work towards the limit on a type's operations.
  void charge(std::int64_t operations);

 private:
  using Key = std::array<std::uint64_t, 3>;
  struct KeyHash {
    std::size_t operator()(const Key& key) const;
  };

  Id intern(const Node& node);
  std::optional<Id> without_signs(Op op, Id a, Id b);
  std::optional<Id> simplify(Op op, Id a, Id b);
  Id integer_power(Id base, int exponent);
  Id slope(Id id);
  Id chain_rule(Id id, const std::vector<Id>& derivatives);

  std::vector<Node> nodes_;
  std::unordered_map<Key, Id, KeyHash> known_;
  std::int64_t operations_ = 0;
};

}  // namespace eipa::expression
