#include "expression/graph.hpp"

#include <algorithm>
#include <bit>
#include <numbers>
#include <utility>

namespace eipa::expression {

std::size_t Graph::KeyHash::operator()(const Key& key) const {
  std::uint64_t mixed = 0;
  for (const std::uint64_t word : key) mixed = std::rotl((mixed ^ word) * 0x9E3779B97F4A7C15U, 29);
  return mixed;
}

void Graph::charge(std::int64_t operations) {
  operations_ += operations;
  check_limit(static_cast<double>(operations_), limits::type_operations, "operations in a type");
}

Id Graph::intern(const Node& node) {
  const auto pack = [](std::uint64_t high, std::uint64_t low) { return (high << 32) | low; };
  const Key key{pack(static_cast<Id>(node.op), node.operands[0]), pack(node.operands[1], node.operands[2]),
                node.op == Op::constant ? std::bit_cast<std::uint64_t>(node.constant) : node.index};
  const auto [place, is_new] = known_.try_emplace(key, size());
  if (is_new) {
    charge(1);
    nodes_.push_back(node);
  }
  return place->second;
}

Id Graph::unary(Op op, Id a) {
  if (const auto known = value(a)) return constant(fold(op, *known, 0));
  if (op == Op::negate && nodes_[a].op == Op::negate) return nodes_[a].operands[0];
  return intern({.op = op, .operands = {a}});
}

Id Graph::binary(Op op, Id a, Id b) {
  if (value(a) && value(b)) return constant(fold(op, *value(a), *value(b)));
  // One order for commuting operands, with any constant second.
  if ((op == Op::add || op == Op::multiply || op == Op::weigh) && !value(b) && (value(a) || a > b)) std::swap(a, b);
  if (const std::optional<Id> simpler = simplify(op, a, b)) return *simpler;
  return intern({.op = op, .operands = {a, b}});
}

/// Moves the operands' signs outwards, which is exact. The derivatives by the two ends of a difference are then one
/// node.
std::optional<Id> Graph::without_signs(Op op, Id a, Id b) {
  const bool negates_a = nodes_[a].op == Op::negate;
  const bool negates_b = nodes_[b].op == Op::negate;
  if (!negates_a && !negates_b) return std::nullopt;
  if (negates_a) a = nodes_[a].operands[0];
  if (negates_b) b = nodes_[b].operands[0];
  const auto signed_if = [&](bool is_negative, Id id) { return is_negative ? unary(Op::negate, id) : id; };
  if (op == Op::multiply || op == Op::divide || op == Op::weigh)
    return signed_if(negates_a != negates_b, binary(op, a, b));
  if (op != Op::add && op != Op::subtract) return std::nullopt;
  const bool subtracts_b = negates_b != (op == Op::subtract);
  return signed_if(negates_a, binary(subtracts_b == negates_a ? Op::add : Op::subtract, a, b));
}

std::optional<Id> Graph::simplify(Op op, Id a, Id b) {
  if (const std::optional<Id> negative = without_signs(op, a, b)) return negative;
  const std::optional<double> right = value(b);
  if (op == Op::subtract && is_zero(a)) return unary(Op::negate, b);
  if (op == Op::subtract && a == b) return constant(0);
  if (op == Op::divide && is_zero(a)) return a;
  if (op == Op::weigh && (value(a) || right)) return multiply(a, b);
  if (!right) return std::nullopt;
  if ((op == Op::add || op == Op::subtract) && *right == 0) return a;
  if (op == Op::multiply && *right == 0) return constant(0);
  if ((op == Op::multiply || op == Op::divide) && std::abs(*right) == 1) return *right > 0 ? a : unary(Op::negate, a);
  if (op == Op::power && std::abs(*right) <= largest_multiplied_power) {
    const double whole = std::floor(*right);
    if (*right == whole) return integer_power(a, static_cast<int>(whole));
    // At 0 the slope of x·√x would be 0·∞, so only the powers that have none there become roots.
    if (*right < 1 && std::abs(*right) - std::floor(std::abs(*right)) == 0.5) {
      const Id positive = multiply(integer_power(a, static_cast<int>(std::abs(*right))), unary(Op::sqrt, a));
      return *right > 0 ? positive : divide(constant(1), positive);
    }
  }
  return std::nullopt;
}

Id Graph::integer_power(Id base, int exponent) {
  if (exponent < 0) return divide(constant(1), integer_power(base, -exponent));
  if (exponent == 0) return constant(1);
  const Id half = integer_power(base, exponent / 2);
  const Id even = multiply(half, half);
  return exponent % 2 == 0 ? even : multiply(even, base);
}

Id Graph::select(Id condition, Id if_true, Id if_false) {
  if (const auto known = value(condition)) return *known != 0 ? if_true : if_false;
  // An I card and an E card on one logical make one selection.
  const auto branch = [&](Id id, std::size_t side) {
    return nodes_[id].op == Op::select && nodes_[id].operands[0] == condition ? nodes_[id].operands[side] : id;
  };
  if_true = branch(if_true, 1);
  if_false = branch(if_false, 2);
  return if_true == if_false ? if_true : intern({.op = Op::select, .operands = {condition, if_true, if_false}});
}

/// The derivative of a function of one operand by that operand.
Id Graph::slope(Id id) {
  const Id a = nodes_[id].operands[0];
  const Id one = constant(1);
  const auto inverse = [&](Id x) { return divide(one, x); };
  const auto inverse_root = [&](Id x) { return inverse(unary(Op::sqrt, x)); };
  const auto bell = [&](double sign) {
    return multiply(constant(sign * 2 * std::numbers::inv_sqrtpi), unary(Op::exp, unary(Op::negate, multiply(a, a))));
  };
  // clang-format off
  switch (nodes_[id].op) {
    case Op::negate: return constant(-1);
    case Op::abs:    return binary(Op::sign, one, a);
    case Op::sqrt:   return divide(constant(0.5), id);
    case Op::exp:    return id;
    case Op::log:    return inverse(a);
    case Op::log10:  return divide(constant(std::numbers::log10e), a);
    case Op::sin:    return unary(Op::cos, a);
    case Op::cos:    return unary(Op::negate, unary(Op::sin, a));
    case Op::tan:    return add(one, multiply(id, id));
    case Op::asin:   return inverse_root(subtract(one, multiply(a, a)));
    case Op::acos:   return unary(Op::negate, inverse_root(subtract(one, multiply(a, a))));
    case Op::atan:   return inverse(add(one, multiply(a, a)));
    case Op::sinh:   return unary(Op::cosh, a);
    case Op::cosh:   return unary(Op::sinh, a);
    case Op::tanh:   return subtract(one, multiply(id, id));
    case Op::asinh:  return inverse_root(add(multiply(a, a), one));
    case Op::acosh:  return inverse_root(subtract(multiply(a, a), one));
    case Op::atanh:  return inverse(subtract(one, multiply(a, a)));
    case Op::erf:    return bell(1);
    case Op::erfc:   return bell(-1);
    case Op::cbrt:   return divide(constant(1.0 / 3), multiply(id, id));
    case Op::expm1:  return unary(Op::exp, a);
    case Op::log1p:  return inverse(add(one, a));
    case Op::tgamma: return multiply(id, unary(Op::digamma, a));
    case Op::lgamma: return unary(Op::digamma, a);
    case Op::digamma: return unary(Op::trigamma, a);
    default:         return constant(0);
  }
  // clang-format on
}

Id Graph::chain_rule(Id id, const std::vector<Id>& derivatives) {
  const Op op = nodes_[id].op;
  const auto [a, b, c] = nodes_[id].operands;
  const Id da = derivatives[a];
  const Id db = derivatives[b];
  if (op == Op::select) return select(a, db, derivatives[c]);
  if (is_zero(da) && (operand_count(op) == 1 || is_zero(db))) return constant(0);
  // The slope of a root or a power is infinite at 0, which is no matter where a branch or a factor holds its operand
  // there.
  const auto weigh = [&](Id x, Id y) { return binary(Op::weigh, x, y); };
  if (op == Op::sqrt || op == Op::cbrt) return weigh(slope(id), da);
  if (operand_count(op) == 1) return multiply(slope(id), da);
  const Id one = constant(1);
  switch (op) {
    case Op::add:
    case Op::subtract:
      return binary(op, da, db);
    case Op::multiply:
      return add(multiply(da, b), multiply(a, db));
    case Op::weigh:
      return add(weigh(da, b), weigh(a, db));
    case Op::divide:  // A divisor that has overflowed, as in a steep logistic function, leaves a slope of 0.
      return divide(subtract(da, weigh(id, db)), b);
    case Op::power:
      return add(weigh(weigh(b, binary(Op::power, a, subtract(b, one))), da), weigh(weigh(id, unary(Op::log, a)), db));
    case Op::atan2:
      return divide(subtract(multiply(b, da), multiply(a, db)), add(multiply(a, a), multiply(b, b)));
    case Op::hypot:
      return add(multiply(divide(a, id), da), multiply(divide(b, id), db));
    case Op::modulo:
      return subtract(da, multiply(unary(Op::truncate, divide(a, b)), db));
    case Op::min:
      return select(binary(Op::less, b, a), db, da);
    case Op::max:
      return select(binary(Op::less, a, b), db, da);
    case Op::sign:
      return multiply(multiply(binary(Op::sign, one, a), binary(Op::sign, one, b)), da);
    default:
      return constant(0);
  }
}

std::vector<Id> Graph::differentiate(const std::vector<Id>& roots, Id internal_index) {
  const Id zero = constant(0);
  const Id count = size();
  charge(count / 16);
  std::vector<bool> needed(count);
  for (const Id root : roots) needed[root] = true;
  for (Id id = count; id-- > 0;) {
    if (!needed[id] || nodes_[id].op == Op::internal) continue;
    for (int k = 0; k < operand_count(nodes_[id].op); ++k) needed[nodes_[id].operands[k]] = true;
  }
  std::vector<Id> derivatives(count, zero);
  for (Id id = 0; id < count; ++id) {
    if (!needed[id] || nodes_[id].op < Op::internal) continue;
    derivatives[id] = nodes_[id].op == Op::internal ? constant(nodes_[id].index == internal_index ? 1 : 0)
                                                    : chain_rule(id, derivatives);
  }
  std::vector<Id> results(roots.size());
  std::ranges::transform(roots, results.begin(), [&](Id root) { return derivatives[root]; });
  return results;
}

std::vector<Id> Graph::weighted_gradient(const std::vector<Id>& roots, const std::vector<Id>& weights,
                                         Id internal_count) {
  const Id zero = constant(0);
  const Id one = constant(1);
  std::vector<Id> adjoints(size(), zero);
  std::vector<Id> seed = adjoints;
  std::vector<Id> gradient(internal_count, zero);
  for (std::size_t k = 0; k < roots.size(); ++k) adjoints[roots[k]] = add(adjoints[roots[k]], weights[k]);
  for (auto id = static_cast<Id>(adjoints.size()); id-- > 0;) {
    const Node node = nodes_[id];
    if (node.op == Op::internal) gradient[node.index] = adjoints[id];
    if (node.op <= Op::internal || adjoints[id] == zero) continue;
    for (auto operand = node.operands.begin(); operand < node.operands.begin() + operand_count(node.op); ++operand) {
      if (nodes_[*operand].op < Op::internal || std::find(node.operands.begin(), operand, *operand) != operand)
        continue;
      seed[*operand] = one;
      // A branch that is not taken has the adjoint 0, and may have any slope.
      adjoints[*operand] = add(adjoints[*operand], binary(Op::weigh, adjoints[id], chain_rule(id, seed)));
      seed[*operand] = zero;
    }
  }
  return gradient;
}

}  // namespace eipa::expression
