#pragma once

#include <optional>
#include <string_view>

#include "io/matpower/matrix.hpp"

/// The operators, functions and constants of MATLAB that a case may use. Those that compute throw CodeError.
namespace eipa::matpower {

/// From the loosest to the tightest.
enum class Precedence { either, both, cellwise_or, cellwise_and, comparison, range, sum, product, power };

/// None unless the mark is a binary operator.
[[nodiscard]] std::optional<Precedence> precedence_of(std::string_view mark);

[[nodiscard]] Matrix apply_operator(std::string_view mark, const Matrix& left, const Matrix& right, Budget& budget);

[[nodiscard]] bool is_function(std::string_view name);

[[nodiscard]] Matrix apply_function(std::string_view name, const Matrix& argument, Budget& budget);

[[nodiscard]] std::optional<Matrix> constant_named(std::string_view name, Budget& budget);

/// Whether a condition holds. NaN is neither true nor false.
[[nodiscard]] bool truth_of(double value);

}  // namespace eipa::matpower
