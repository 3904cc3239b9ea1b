#include "io/matpower/expression.hpp"

#include <fmt/format.h>

#include <numeric>
#include <utility>

#include "eipa/read.hpp"
#include "io/matpower/index_lists.hpp"
#include "io/matpower/limits.hpp"

namespace eipa::matpower {
namespace {

constexpr std::string_view cell_ends = ",;\n]";

[[noreturn]] void refuse_unknown(std::string_view name) {
  for (const IndexList& list : index_lists) {
    for (const NamedIndex& index : list.results) {
      if (index.name == name) throw CodeError(fmt::format("{} is not defined; call define_constants first", name));
    }
  }
  throw CodeError(fmt::format("\"{}\" is not defined in the file, and is no function that eipa knows", abridged(name)));
}

}  // namespace

void refuse_token(const Tokens& tokens, std::string_view expected) {
  throw CodeError(fmt::format("expected {}, found {}", expected, tokens.description()));
}

Matrix ExpressionParser::evaluate() { return operations(Precedence::either); }

/// Goes one level down, and gives the context to restore afterwards.
ExpressionParser::Context ExpressionParser::enter(bool blanks_part_cells) {
  if (context_.depth == limits::depth) {
    throw LimitError(fmt::format("the expression is nested beyond the limit of {} levels", limits::depth));
  }
  return std::exchange(context_, {context_.depth + 1, blanks_part_cells, context_.end});
}

void ExpressionParser::expect(std::string_view mark) {
  if (!tokens_.skip(mark)) refuse_token(tokens_, fmt::format("\"{}\"", mark));
}

/// Operands joined by binary operators, none of them looser than `loosest`. All group from the left.
Matrix ExpressionParser::operations(Precedence loosest) {
  Matrix left = with_signs(&ExpressionParser::powers);
  for (bool is_range = false; !at_next_cell();) {
    const std::string_view mark = tokens_.current();
    const std::optional<Precedence> precedence = precedence_of(mark);
    if (!precedence || *precedence < loosest) break;
    if (mark == ":" && std::exchange(is_range, true)) throw CodeError("a range with a step is not supported");
    tokens_.advance();
    const auto tighter = static_cast<Precedence>(static_cast<int>(*precedence) + 1);
    left = apply_operator(mark, left, operations(tighter), budget_);
  }
  return left;
}

/// An operand after any number of +, - and ~.
Matrix ExpressionParser::with_signs(Matrix (ExpressionParser::*operand)()) {
  if (!tokens_.at_one_of("+-~!")) return (this->*operand)();
  const std::string_view sign = tokens_.current();
  const Context outer = enter(context_.blanks_part_cells);
  tokens_.advance();
  Matrix value = with_signs(operand);
  context_ = outer;
  budget_.spend(value.cells().size());
  value.is_logical = sign == "~" || sign == "!";
  for (double& cell : value.cells()) {
    if (value.is_logical) cell = !truth_of(cell);
    if (sign == "-") cell = -cell;
  }
  return value;
}

/// Powers and transpositions bind tighter than a sign before them: -2^2 is -4. Yet 2^-2 is allowed.
Matrix ExpressionParser::powers() {
  Matrix value = primary();
  for (;;) {
    const std::string_view mark = tokens_.current();
    if (tokens_.skip("'") || tokens_.skip(".'")) {
      value = transposed(value, budget_);
    } else if (tokens_.skip("^") || tokens_.skip(".^")) {
      value = apply_operator(mark, value, with_signs(&ExpressionParser::primary), budget_);
    } else {
      return value;
    }
  }
}

Matrix ExpressionParser::primary() {
  if (tokens_.at("(")) return parenthesised();
  if (tokens_.at("[")) return bracketed();
  if (tokens_.at("end") && context_.end) {
    tokens_.advance();
    return {static_cast<double>(*context_.end), budget_};
  }
  if (tokens_.kind() == Tokens::Kind::name) return named();
  if (tokens_.kind() != Tokens::Kind::number) refuse_token(tokens_, "a number");
  const double number = tokens_.number();
  tokens_.advance();
  return {number, budget_};
}

Matrix ExpressionParser::parenthesised() {
  const Context outer = enter(false);
  expect("(");
  Matrix value = evaluate();
  expect(")");
  context_ = outer;
  return value;
}

/// A variable, a field, a part of either, a constant or a call. As in MATLAB, a variable hides a function.
Matrix ExpressionParser::named() {
  const std::string_view name = tokens_.current();
  tokens_.advance();
  if (const auto found = values_.find(name); found != values_.end()) {
    Value& value = found->second;
    if (!value.failure.empty()) throw ReadError(value.failure);
    value.is_used = true;
    if (tokens_.at("(") && !at_next_cell()) return part_of(value.numbers, subscripts_of(value.numbers), budget_);
    budget_.spend(value.numbers.cells().size());
    return value.numbers;
  }
  if (is_function(name)) return apply_function(name, parenthesised(), budget_);
  if (std::optional<Matrix> constant = constant_named(name, budget_)) return std::move(*constant);
  refuse_unknown(name);
}

Matrix ExpressionParser::bracketed() {
  const Context outer = enter(true);
  Concatenation matrix(budget_);
  bool after_comma = false;
  for (tokens_.advance(); !tokens_.at("]");) {
    const std::size_t line = tokens_.line();
    // Between two commas a spreadsheet had an empty cell, and the later ones would shift left.
    if (std::exchange(after_comma, tokens_.at(",")) && after_comma) refuse_token(tokens_, "a number");
    if (tokens_.at_one_of(",;\n")) {
      if (!after_comma) matrix.end_row();
      tokens_.advance();
    } else if (const std::optional<double> number = plain_cell()) {
      matrix.add(*number, line);
    } else {
      matrix.add(evaluate(), line);
      if (!tokens_.at_one_of(cell_ends) && !at_next_cell()) refuse_token(tokens_, "the next cell or \"]\"");
    }
  }
  tokens_.advance();
  context_ = outer;
  return std::move(matrix).finish();
}

/// Takes a cell that is only a number, as nearly all are, without the cost of a Matrix. Leaves any other.
std::optional<double> ExpressionParser::plain_cell() {
  Tokens ahead = tokens_;
  const bool is_negative = ahead.skip("-");
  if (ahead.kind() != Tokens::Kind::number) return std::nullopt;
  const double number = ahead.number();
  ahead.advance();
  if (!ahead.begins_cell() && !ahead.at_one_of(cell_ends)) return std::nullopt;
  tokens_ = ahead;
  return is_negative ? -number : number;
}

Selection ExpressionParser::subscripts_of(const Matrix& matrix) {
  const Context outer = enter(false);
  Selection part;
  expect("(");
  part.rows = subscript(matrix.rows());
  if (tokens_.at(")")) throw CodeError("one subscript is not supported; give a row and a column");
  expect(",");
  part.columns = subscript(matrix.columns());
  expect(")");
  context_ = outer;
  return part;
}

std::vector<std::size_t> ExpressionParser::subscript(std::size_t extent) {
  context_.end = extent;
  if (!tokens_.skip(":")) return positions_in(evaluate());
  budget_.spend(extent);
  std::vector<std::size_t> all(extent);
  std::iota(all.begin(), all.end(), 0);
  return all;
}

}  // namespace eipa::matpower
