// The operators and functions, which write to the tape.

#include <fmt/format.h>

#include <cmath>
#include <numbers>

#include "model/access.hpp"

namespace eipa {
namespace {

using expression::fold;
using modelling::Access;
using modelling::Op;
using modelling::Tape;

/// Of two operands, one that has the tape of both. Either may be a number.
const Expression& owner(const Expression& a, const Expression& b) {
  if (Access::number(a)) return b;
  if (!Access::number(b) && Access::tape(b) != Access::tape(a)) {
    throw ModelError(
        fmt::format("{} and {} belong to different models", modelling::describe(a), modelling::describe(b)));
  }
  return a;
}

/// A quick test that most operands fail.
bool may_simplify(const Expression& a, const Expression& b) {
  const std::optional<double> number = Access::number(a) ? Access::number(a) : Access::number(b);
  return number ? *number == 0 || *number == 0.5 || *number == 1 || *number == 2 : Access::node(a) == Access::node(b);
}

/// An identity that spares a node. A term that vanishes must leave no trace in the patterns.
std::optional<Expression> simplified(Op op, const Expression& a, const Expression& b) {
  const std::optional<double> left = Access::number(a);
  const std::optional<double> right = Access::number(b);
  const bool are_same = !left && !right && Access::node(a) == Access::node(b);
  switch (op) {
    case Op::add:
      if (left == 0.0 || right == 0.0) return left ? b : a;
      break;
    case Op::subtract:
      if (right == 0.0) return a;
      if (are_same) return 0;
      break;
    case Op::multiply:
      if (left == 0.0 || right == 0.0) return 0;
      if (left == 1.0 || right == 1.0) return left ? b : a;
      break;
    case Op::divide:
      if (left == 0.0 || right == 1.0) return a;
      break;
    case Op::power:
      if (right == 0.0 || left == 1.0) return 1;
      if (right == 1.0) return a;
      if (right == 2.0) return a * a;
      if (right == 0.5) return sqrt(a);
      break;
    default:
      break;
  }
  return std::nullopt;
}

/// a = op(a, b).
Expression& update(Expression& a, Op op, const Expression& b) {
  Tape* const tape = Access::tape(owner(a, b));
  if (tape == nullptr) return a = fold(op, *Access::number(a), *Access::number(b));
  if (may_simplify(a, b)) {
    if (std::optional<Expression> simpler = simplified(op, a, b)) return a = std::move(*simpler);
  }
  Id first = Access::node_on(*tape, a);
  Id second = Access::node_on(*tape, b);
  if ((op == Op::add || op == Op::multiply) && Access::number(a)) std::swap(first, second);
  Access::point(a, *tape, tape->add_operation(op, first, second));
  return a;
}

Expression apply(Op op, Expression a, const Expression& b) {
  update(a, op, b);
  return a;
}

Expression apply(Op op, const Expression& a) {
  Tape* const tape = Access::tape(a);
  return tape != nullptr ? Access::newest(*tape, tape->add_operation(op, Access::node(a)))
                         : fold(op, *Access::number(a), 0);
}

Relation at_most(const Expression& a, const Expression& b) {
  if (const auto side = Access::number(b)) return {a, {-inf, *side}};
  if (const auto side = Access::number(a)) return {b, {*side, inf}};
  return {a - b, {-inf, 0}};
}

Expression truth_of(const Relation& relation) {
  const auto [lower, upper] = relation.bounds;
  if (lower == upper) return apply(Op::equal, relation.body, lower);
  const Expression is_above = lower == -inf ? 1 : apply(Op::less_equal, lower, relation.body);
  return is_above * (upper == inf ? 1 : apply(Op::less_equal, relation.body, upper));
}

std::string describe(const FunctionDefinition& function) {
  return function.name.empty() ? "the function" : "the function " + function.name;
}

}  // namespace

Expression& Expression::operator+=(const Expression& other) & { return update(*this, Op::add, other); }
Expression& Expression::operator-=(const Expression& other) & { return update(*this, Op::subtract, other); }
Expression& Expression::operator*=(const Expression& other) & { return update(*this, Op::multiply, other); }
Expression& Expression::operator/=(const Expression& other) & { return update(*this, Op::divide, other); }

Expression sqrt(const Expression& a) { return apply(Op::sqrt, a); }
Expression cbrt(const Expression& a) { return apply(Op::cbrt, a); }
Expression pow(const Expression& base, const Expression& exponent) { return apply(Op::power, base, exponent); }
Expression hypot(const Expression& a, const Expression& b) { return apply(Op::hypot, a, b); }
Expression hypot(const Expression& a, const Expression& b, const Expression& c) {
  // Two nested hypots would have no derivatives where the inner one is zero.
  const Expression largest = max(max(abs(a), abs(b)), abs(c));
  const Expression unit = if_else(largest > 0, exp2(floor(log2(largest))), 1);
  return unit * sqrt(pow(a / unit, 2) + pow(b / unit, 2) + pow(c / unit, 2));
}
Expression exp(const Expression& a) { return apply(Op::exp, a); }
Expression exp2(const Expression& a) { return pow(2, a); }
Expression expm1(const Expression& a) { return apply(Op::expm1, a); }
Expression log(const Expression& a) { return apply(Op::log, a); }
Expression log2(const Expression& a) { return log(a) / std::numbers::ln2; }
Expression log10(const Expression& a) { return apply(Op::log10, a); }
Expression log1p(const Expression& a) { return apply(Op::log1p, a); }
Expression sin(const Expression& a) { return apply(Op::sin, a); }
Expression cos(const Expression& a) { return apply(Op::cos, a); }
Expression tan(const Expression& a) { return apply(Op::tan, a); }
Expression asin(const Expression& a) { return apply(Op::asin, a); }
Expression acos(const Expression& a) { return apply(Op::acos, a); }
Expression atan(const Expression& a) { return apply(Op::atan, a); }
Expression atan2(const Expression& y, const Expression& x) { return apply(Op::atan2, y, x); }
Expression sinh(const Expression& a) { return apply(Op::sinh, a); }
Expression cosh(const Expression& a) { return apply(Op::cosh, a); }
Expression tanh(const Expression& a) { return apply(Op::tanh, a); }
Expression asinh(const Expression& a) { return apply(Op::asinh, a); }
Expression acosh(const Expression& a) { return apply(Op::acosh, a); }
Expression atanh(const Expression& a) { return apply(Op::atanh, a); }
Expression erf(const Expression& a) { return apply(Op::erf, a); }
Expression erfc(const Expression& a) { return apply(Op::erfc, a); }
Expression tgamma(const Expression& a) { return apply(Op::tgamma, a); }
Expression lgamma(const Expression& a) { return apply(Op::lgamma, a); }
Expression fma(const Expression& a, const Expression& b, const Expression& c) { return a * b + c; }
Expression lerp(const Expression& a, const Expression& b, const Expression& t) { return (1 - t) * a + t * b; }
Expression abs(const Expression& a) { return apply(Op::abs, a); }
Expression fabs(const Expression& a) { return abs(a); }
Expression min(const Expression& a, const Expression& b) { return apply(Op::min, a, b); }
Expression max(const Expression& a, const Expression& b) { return apply(Op::max, a, b); }
Expression clamp(const Expression& a, const Expression& low, const Expression& high) { return min(max(a, low), high); }
Expression fmin(const Expression& a, const Expression& b) { return min(a, b); }
Expression fmax(const Expression& a, const Expression& b) { return max(a, b); }
Expression fdim(const Expression& a, const Expression& b) { return max(a - b, 0); }
Expression copysign(const Expression& size, const Expression& sign) { return apply(Op::sign, size, sign); }
Expression fmod(const Expression& a, const Expression& b) { return apply(Op::modulo, a, b); }
Expression floor(const Expression& a) { return apply(Op::floor, a); }
Expression ceil(const Expression& a) { return -floor(-a); }
Expression trunc(const Expression& a) { return apply(Op::truncate, a); }
Expression round(const Expression& a) { return apply(Op::round, a); }

Relation operator==(const Expression& a, const Expression& b) {
  if (const auto side = Access::number(b)) return {a, {*side, *side}};
  if (const auto side = Access::number(a)) return {b, {*side, *side}};
  return {a - b, {0, 0}};
}

Relation operator<=(const Expression& a, const Expression& b) { return Access::with_sides(at_most(a, b), a, 1, b); }

Relation operator>=(const Expression& a, const Expression& b) {
  return Access::with_sides(Access::number(a) || Access::number(b) ? at_most(b, a) : Relation{a - b, {0, inf}}, a, -1,
                            b);
}

Between operator<=(const Relation& first, const Expression& upper) { return Access::chain(first, 1, upper); }
Between operator>=(const Relation& first, const Expression& lower) { return Access::chain(first, -1, lower); }

Condition::Condition(const Relation& relation) : truth_(truth_of(relation)) {}

Condition operator<(const Expression& a, const Expression& b) { return Access::condition(apply(Op::less, a, b)); }
Condition operator>(const Expression& a, const Expression& b) { return b < a; }
Condition operator!=(const Expression& a, const Expression& b) { return !Condition(a == b); }
Condition operator!(const Condition& a) { return Access::condition(1 - Access::truth(a)); }
Condition operator&&(const Condition& a, const Condition& b) {
  return Access::condition(Access::truth(a) * Access::truth(b));
}
Condition operator||(const Condition& a, const Condition& b) {
  return Access::condition(max(Access::truth(a), Access::truth(b)));
}

Expression if_else(const Condition& condition, const Expression& a, const Expression& b) {
  const Expression& truth = Access::truth(condition);
  Tape* const tape = Access::tape(owner(truth, owner(a, b)));
  if (const auto known = Access::number(truth)) return *known != 0 ? a : b;
  const Id if_true = Access::node_on(*tape, a);
  const Id if_false = Access::node_on(*tape, b);
  return Access::newest(*tape, tape->add_operation(Op::select, Access::node(truth), if_true, if_false));
}

Function::Function(FunctionDefinition definition)
    : definition_(std::make_shared<const FunctionDefinition>(std::move(definition))) {
  const FunctionDefinition& function = *definition_;
  if (function.arguments < 1) throw ModelError(describe(function) + " needs at least one argument");
  if (!function.value || !function.gradient) throw ModelError(describe(function) + " needs a value and a gradient");
}

Expression Function::operator()(const std::vector<Expression>& arguments) const {
  if (std::ssize(arguments) != definition_->arguments) {
    throw ModelError(
        fmt::format("{} takes {} arguments, not {}", describe(*definition_), definition_->arguments, arguments.size()));
  }
  const Expression* first = arguments.data();
  for (const Expression& argument : arguments) first = &owner(*first, argument);
  Tape* const tape = Access::tape(*first);
  if (tape == nullptr) return definition_->value(values(arguments, {}));
  std::vector<Id> nodes;
  nodes.reserve(arguments.size());
  for (const Expression& argument : arguments) nodes.push_back(Access::node_on(*tape, argument));
  return Access::newest(*tape, tape->add_call(definition_, nodes));
}

}  // namespace eipa
