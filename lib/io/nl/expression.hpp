#pragma once

#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "eipa/import.hpp"
#include "io/nl/fields.hpp"
#include "io/nl/header.hpp"
#include "io/nl/imported_call.hpp"
#include "io/nl/operators.hpp"

namespace eipa::nl {

/// The most operators on the way from an expression's root to a leaf.
inline constexpr Index deepest_expression = 90'000;

/// Writes a file's expressions to the tape as it passes them. Throws ReadError.
class ExpressionReader {
 public:
  ExpressionReader(Fields& fields, const Header& header, const modelling::Import& formulas, FunctionLoader load);

  [[nodiscard]] Expression read();
  /// Reads the number of a variable or of a defined variable.
  [[nodiscard]] Expression read_variable() { return read_variable_operand().value; }

  void define(Index variable, Expression formula) { defined_[variable - header_.variables] = std::move(formula); }
  void name_function(Index number, std::string_view name) { function_names_[number] = name; }

 private:
  /// An operator or a call whose operands are still coming.
  struct Pending {
    Index code = 0;  ///< A call has its function's number.
    bool is_call = false;
    std::size_t first_operand = 0;
    std::size_t end_operand = 0;
  };

  [[nodiscard]] Operand read_variable_operand();
  void read_node();
  void read_operator();
  [[nodiscard]] Operand read_string();
  [[nodiscard]] Operand finish(const Pending& pending);
  [[nodiscard]] Expression call(Index function, std::span<const Operand> arguments);

  Fields& fields_;
  const Header& header_;
  const modelling::Import& formulas_;
  FunctionLoader load_;
  std::vector<std::optional<Expression>> defined_;
  std::vector<std::string> function_names_;
  std::map<std::pair<Index, std::vector<bool>>, Function> functions_;  // By number, and which arguments are strings.
  std::shared_ptr<std::vector<std::string>> strings_ = std::make_shared<std::vector<std::string>>();
  std::map<std::string_view, std::size_t> string_places_;
  std::vector<std::pair<Index, Expression>> recent_calls_{std::size_t{4096}};  // Of library functions, on variables.
  std::vector<Pending> pending_;
  std::vector<Operand> operands_;
};

}  // namespace eipa::nl
