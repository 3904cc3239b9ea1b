#pragma once

#include <optional>
#include <span>

#include "eipa/expression.hpp"

/// The operators of a .nl file, by their numbers in D. M. Gay's "Writing .nl Files".
namespace eipa::nl {

struct Operand {
  Expression value;
  bool is_string = false;  ///< The value is then its place among the file's distinct strings.
  Index variable = -1;     ///< Its number, if it is a variable and no more.
};

inline constexpr int listed_operands = -1;
inline constexpr Index piecewise_linear = 64;

/// Whether it is a function of one argument that the C library computes.
constexpr bool is_library_function(Index code) { return code >= 37 && code <= 53 && code != 48; }
/// The number of operands, or `listed_operands` if the next line gives it. Nothing if there is no such operator.
[[nodiscard]] std::optional<int> operand_count(Index code);
/// Nothing if a string stands where a number belongs.
[[nodiscard]] std::optional<Operand> apply_operator(Index code, std::span<const Operand> operands);

}  // namespace eipa::nl
