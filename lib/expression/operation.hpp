#pragma once

#include <bit>
#include <cmath>
#include <cstdint>

#include "expression/gamma.hpp"

namespace eipa::expression {

/// What a node of an expression does. Integers and logicals are held as doubles, the logicals as 0 and 1.
enum class Op : std::uint8_t {
  // Leaves.
  constant,
  variable,
  parameter,
  multiplier,  ///< Of one of a type's several values, in the Lagrangian.
  call,        ///< Of a function that a model's user wrote. No graph or instruction has one.
  internal,    ///< Equals its operand, but counts as an independent variable in differentiation.
  select,      ///< a ? b : c
  // One operand.
  negate,
  abs,
  truncate,
  round,
  floor,
  // From here to `modulo`, a result is worth keeping from one order of derivative for the next.
  sqrt,
  exp,
  log,
  log10,
  sin,
  cos,
  tan,
  asin,
  acos,
  atan,
  sinh,
  cosh,
  tanh,
  asinh,
  acosh,
  atanh,
  erf,
  erfc,
  cbrt,
  expm1,
  log1p,
  tgamma,
  lgamma,
  digamma,
  trigamma,
  // Two operands.
  power,
  atan2,
  hypot,
  modulo,
  add,
  subtract,
  multiply,
  divide,
  min,
  max,
  sign,
  less,
  less_equal,
  equal,
  weigh,  ///< a·b, or 0 if one is 0, whatever the other is.
};

constexpr int operand_count(Op op) {
  if (op < Op::internal) return 0;
  if (op == Op::select) return 3;
  return op < Op::power ? 1 : 2;
}

constexpr bool is_costly(Op op) { return op >= Op::sqrt && op <= Op::modulo; }

/// keep ? x : 0, in a form that GCC vectorises beside arithmetic that could trap.
inline double masked(double x, bool keep) {
  return std::bit_cast<double>(std::bit_cast<std::uint64_t>(x) & -static_cast<std::uint64_t>(keep));
}

/// Calls `use` with the arithmetic of an operation on one or two operands, as a function of two. Constant folding and
/// both interpreters share this one definition, and each gets its own inlined loop.
///
/// The others go to `otherwise`, from the same table of jumps. Where no formula repeats, each jump is a misprediction.
template <class Use, class Otherwise>
[[gnu::always_inline]] inline void with_arithmetic(Op op, Use use, Otherwise otherwise) {
  // clang-format off
  switch (op) {
    case Op::constant:   return otherwise(Op::constant);
    case Op::variable:   return otherwise(Op::variable);
    case Op::parameter:  return otherwise(Op::parameter);
    case Op::multiplier: return otherwise(Op::multiplier);
    case Op::internal:   return otherwise(Op::internal);
    case Op::select:     return otherwise(Op::select);
    case Op::negate:     return use([](double a, double) { return -a; });
    case Op::abs:        return use([](double a, double) { return std::abs(a); });
    case Op::truncate:   return use([](double a, double) { return std::trunc(a); });
    case Op::round:      return use([](double a, double) { return std::round(a); });
    case Op::floor:      return use([](double a, double) { return std::floor(a); });
    case Op::sqrt:       return use([](double a, double) { return std::sqrt(a); });
    case Op::exp:        return use([](double a, double) { return std::exp(a); });
    case Op::log:        return use([](double a, double) { return std::log(a); });
    case Op::log10:      return use([](double a, double) { return std::log10(a); });
    case Op::sin:        return use([](double a, double) { return std::sin(a); });
    case Op::cos:        return use([](double a, double) { return std::cos(a); });
    case Op::tan:        return use([](double a, double) { return std::tan(a); });
    case Op::asin:       return use([](double a, double) { return std::asin(a); });
    case Op::acos:       return use([](double a, double) { return std::acos(a); });
    case Op::atan:       return use([](double a, double) { return std::atan(a); });
    case Op::sinh:       return use([](double a, double) { return std::sinh(a); });
    case Op::cosh:       return use([](double a, double) { return std::cosh(a); });
    case Op::tanh:       return use([](double a, double) { return std::tanh(a); });
    case Op::asinh:      return use([](double a, double) { return std::asinh(a); });
    case Op::acosh:      return use([](double a, double) { return std::acosh(a); });
    case Op::atanh:      return use([](double a, double) { return std::atanh(a); });
    case Op::erf:        return use([](double a, double) { return std::erf(a); });
    case Op::erfc:       return use([](double a, double) { return std::erfc(a); });
    case Op::cbrt:       return use([](double a, double) { return std::cbrt(a); });
    case Op::expm1:      return use([](double a, double) { return std::expm1(a); });
    case Op::log1p:      return use([](double a, double) { return std::log1p(a); });
    case Op::tgamma:     return use([](double a, double) { return std::tgamma(a); });
    case Op::lgamma:     return use([](double a, double) { return log_gamma(a); });
    case Op::digamma:    return use([](double a, double) { return digamma(a); });
    case Op::trigamma:   return use([](double a, double) { return trigamma(a); });
    case Op::power:      return use([](double a, double b) { return std::pow(a, b); });
    case Op::atan2:      return use([](double a, double b) { return std::atan2(a, b); });
    case Op::hypot:      return use([](double a, double b) { return std::hypot(a, b); });
    case Op::modulo:     return use([](double a, double b) { return std::fmod(a, b); });
    case Op::add:        return use([](double a, double b) { return a + b; });
    case Op::subtract:   return use([](double a, double b) { return a - b; });
    case Op::multiply:   return use([](double a, double b) { return a * b; });
    case Op::divide:     return use([](double a, double b) { return a / b; });
    case Op::min:        return use([](double a, double b) { return b < a || std::isnan(b) ? b : a; });
    case Op::max:        return use([](double a, double b) { return b > a || std::isnan(b) ? b : a; });
    case Op::sign:       return use([](double a, double b) { return std::copysign(a, b); });
    case Op::less:       return use([](double a, double b) { return a < b ? 1.0 : 0.0; });
    case Op::less_equal: return use([](double a, double b) { return a <= b ? 1.0 : 0.0; });
    case Op::equal:      return use([](double a, double b) { return a == b ? 1.0 : 0.0; });
    case Op::weigh:      return use([](double a, double b) { return masked(a * b, (a != 0) & (b != 0)); });
    default:             return;
  }
  // clang-format on
}

inline double fold(Op op, double a, double b) {
  double result = 0;
  with_arithmetic(
      op, [&](auto arithmetic) { result = arithmetic(a, b); }, [](Op) {});
  return result;
}

}  // namespace eipa::expression
