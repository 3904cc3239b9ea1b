#pragma once

#include <cstdint>
#include <string>

#include "expression/program.hpp"
#include "model/tape.hpp"

namespace eipa::modelling {

/// One node of an element's type. The leaves are `variable` for an input that depends on x, `parameter` for another
/// input, and `constant` for one of the element's own numbers.
struct TypeNode {
  Op op = Op::constant;
  std::array<std::uint8_t, 3> operands{};  ///< Positions in the type.
  std::int8_t exponent = 0;                ///< A small whole power belongs to the type, and then has one operand.
  Id function = 0;                         ///< A call comes last, and all else is its arguments.

  bool operator==(const TypeNode&) const = default;
};

/// What elements share that differ only in their inputs and numbers. Its last node is its value, unless it ends with
/// an `internal` node for each of several.
using Type = std::vector<TypeNode>;

struct TypeHash {
  std::size_t operator()(const Type& type) const;
};

/// With `by_parameters`, it also has the first derivatives by the inputs that do not depend on x, and the mixed second.
expression::Program compile(const Type& type, const Tape& tape, bool by_parameters);

}  // namespace eipa::modelling
