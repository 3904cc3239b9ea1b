#pragma once

#include <cstdint>
#include <string>

#include "expression/program.hpp"
#include "model/tape.hpp"

namespace eipa::modelling {

/// One node of an element's type.
struct TypeNode {
  enum class Kind : std::uint8_t {
    operation,
    varying_input,  ///< It depends on x.
    inert_input,
    number,  ///< Each element has its own.
    value,   ///< Marks its operand as one of the type's values. These come last.
  };

  Kind kind = Kind::operation;
  Op op = Op::constant;
  std::array<std::uint8_t, 3> operands{};  ///< Positions in the type.
  std::int8_t exponent = 0;                ///< A small whole power belongs to the type, and then has one operand.
  Id function = 0;                         ///< A call is the only operation of its type, and reads all inputs.

  bool operator==(const TypeNode&) const = default;
};

/// What elements share that differ only in their inputs and numbers.
using Type = std::vector<TypeNode>;

struct TypeHash {
  std::size_t operator()(const Type& type) const;
};

/// With `by_parameters`, it also has the first derivatives by the inputs that do not depend on x, and the mixed second.
expression::Program compile(const Type& type, const Tape& tape, bool by_parameters);

}  // namespace eipa::modelling
