#pragma once

#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

#include "io/matpower/builtins.hpp"
#include "io/matpower/fields.hpp"
#include "io/matpower/matrix.hpp"
#include "io/matpower/tokens.hpp"

namespace eipa::matpower {

/// Refuses the current token with a CodeError.
[[noreturn]] void refuse_token(const Tokens& tokens, std::string_view expected);

/// Reads a MATLAB expression and computes it on the way. Throws CodeError and LimitError, and ReadError for the use of
/// a value that failed earlier. After a throw it is of no further use.
class ExpressionParser {
 public:
  ExpressionParser(Tokens& tokens, Values& values, Budget& budget)
      : tokens_(tokens), values_(values), budget_(budget) {}

  /// Stops at the first token that cannot continue the expression.
  [[nodiscard]] Matrix evaluate();

  /// Reads "(rows, columns)".
  [[nodiscard]] Selection subscripts_of(const Matrix& matrix);

 private:
  /// What the innermost brackets mean for the tokens inside them.
  struct Context {
    int depth = 0;
    bool blanks_part_cells = false;
    std::optional<std::size_t> end{};  ///< What `end` stands for, in a subscript.
  };

  Context enter(bool blanks_part_cells);
  [[nodiscard]] bool at_next_cell() const { return context_.blanks_part_cells && tokens_.begins_cell(); }
  void expect(std::string_view mark);

  Matrix operations(Precedence loosest);
  Matrix with_signs(Matrix (ExpressionParser::*operand)());
  Matrix powers();
  Matrix primary();
  Matrix parenthesised();
  Matrix named();
  Matrix bracketed();
  std::optional<double> plain_cell();
  std::vector<std::size_t> subscript(std::size_t extent);

  Tokens& tokens_;
  Values& values_;
  Budget& budget_;
  Context context_;
};

}  // namespace eipa::matpower
