#include "io/matpower/statements.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <string>
#include <utility>
#include <vector>

#include "base/decode.hpp"
#include "base/file.hpp"
#include "io/matpower/expression.hpp"
#include "io/matpower/index_lists.hpp"
#include "io/matpower/limits.hpp"

namespace eipa::matpower {
namespace {

constexpr auto block_openers = std::to_array<std::string_view>({"if", "for", "parfor", "while", "switch", "try"});
constexpr auto block_closers = std::to_array<std::string_view>(
    {"end", "endif", "endfor", "endparfor", "endwhile", "endswitch", "end_try_catch", "endfunction"});
constexpr std::string_view way_out = "MATPOWER's savecase writes any case as plain data";

class Interpreter {
 public:
  Interpreter(std::string_view text, CaseFile& file) : tokens_(text), file_(file) {}

  void run() && {
    try {
      skip_separators();
      if (tokens_.at("function")) read_header();
      run_block(0);
      if (!has_returned_ && at_next_branch()) refuse_token(tokens_, "a statement");
    } catch (const CodeError& error) {
      throw ReadError(file_.at(tokens_.line(), error.what()));
    } catch (const LimitError& error) {
      throw ReadError(file_.at(tokens_.line(), error.what()));
    }
    note_unread_text();
    hand_over_fields();
  }

 private:
  [[nodiscard]] bool at_text_end() const { return tokens_.kind() == Tokens::Kind::end_of_text; }
  [[nodiscard]] bool at_block_end() const { return std::ranges::count(block_closers, tokens_.current()) > 0; }
  [[nodiscard]] bool at_next_branch() const { return tokens_.at("else") || tokens_.at("elseif"); }
  [[nodiscard]] bool is_field(std::string_view name) const { return name.starts_with(field_prefix_); }
  [[nodiscard]] ExpressionParser expression() { return {tokens_, values_, budget_}; }

  void note(std::size_t line, std::string_view message) { file_.notices.push_back(file_.at(line, message)); }

  void skip_separators() {
    while (tokens_.at_one_of("\n;,")) tokens_.advance();
  }

  void skip_empty_arguments() {
    if (tokens_.skip("(") && !tokens_.skip(")")) refuse_token(tokens_, "\")\"");
  }

  void require_statement_end() const {
    if (!tokens_.at_statement_end()) refuse_token(tokens_, "the end of the statement");
  }

  void count_statement() {
    if (++statements_ <= limits::statements) return;
    throw LimitError(fmt::format("the file has more than the limit of {} statements", limits::statements));
  }

  /// "function mpc = name", which says what the struct is called.
  void read_header() {
    tokens_.advance();
    tokens_.skip("[");
    if (tokens_.at("baseMVA")) throw CodeError("case format version 1 is not supported; save the case as version 2");
    field_prefix_ = std::string(tokens_.current()) + '.';
    has_header_ = true;
    while (!at_text_end() && !tokens_.at_one_of("\n;")) tokens_.advance();
  }

  /// Runs statements up to the end of the function, or of a branch of an `if` that is `depth` levels down.
  void run_block(int depth) {
    for (skip_separators(); !at_text_end() && !has_returned_ && !at_next_branch(); skip_separators()) {
      if (at_block_end() && depth > 0) return;
      count_statement();
      if (tokens_.at("function") && !has_header_) {
        read_header();
      } else if (tokens_.at("function") || tokens_.skip("return")) {
        has_returned_ = true;
      } else if (at_block_end()) {
        tokens_.advance();
      } else if (tokens_.at("if")) {
        run_if(depth + 1);
      } else {
        run_simple_statement();
      }
    }
  }

  void run_if(int depth) {
    if (depth > limits::depth) {
      throw LimitError(fmt::format("\"if\" is nested beyond the limit of {} levels", limits::depth));
    }
    const std::size_t first_line = tokens_.line();
    bool is_settled = false;
    do {
      count_statement();
      const std::size_t line = tokens_.line();
      const bool is_else = tokens_.at("else");
      tokens_.advance();
      if (!is_settled && (is_else || condition_holds())) {
        is_settled = true;
        run_block(depth);
        if (has_returned_) return;
      } else {
        skip_branch();
        note(line, fmt::format("this branch of \"if\" is not taken, up to line {}", tokens_.line()));
      }
    } while (at_next_branch());
    if (!at_block_end()) throw ReadError(file_.at(first_line, "\"if\" has no \"end\""));
    tokens_.advance();
  }

  bool condition_holds() {
    const Matrix condition = expression().evaluate();
    return !condition.empty() && std::ranges::all_of(condition.cells(), truth_of);
  }

  /// The branch may hold any code. An `end` inside brackets is a subscript.
  void skip_branch() {
    for (int blocks = 0, brackets = 0; !at_text_end(); tokens_.advance()) {
      if (tokens_.at_one_of("([{")) ++brackets;
      if (tokens_.at_one_of(")]}")) --brackets;
      if (brackets != 0 || tokens_.kind() != Tokens::Kind::name) continue;
      if (blocks == 0 && (at_block_end() || at_next_branch())) return;
      if (at_block_end()) --blocks;
      if (std::ranges::count(block_openers, tokens_.current()) > 0) ++blocks;
    }
  }

  void run_simple_statement() {
    if (tokens_.at("[")) {
      take_index_list();
    } else if (tokens_.skip("define_constants")) {
      skip_empty_arguments();
      for (const IndexList& list : index_lists) {
        for (const NamedIndex& index : list.results) define_index(index.name, index.value);
      }
    } else if (tokens_.kind() != Tokens::Kind::name) {
      refuse_token(tokens_, "a statement");
    } else if (is_field(tokens_.current())) {
      assign_to_field();
    } else if (std::string(tokens_.current()) + '.' == field_prefix_) {
      start_struct();
    } else {
      run_assignment();
    }
    require_statement_end();
  }

  /// "mpc = struct()".
  void start_struct() {
    tokens_.advance();
    const auto next = values_.lower_bound(field_prefix_);
    const bool has_fields = next != values_.end() && is_field(next->first);
    if (has_fields || !tokens_.skip("=") || !tokens_.skip("struct")) {
      throw CodeError(
          fmt::format("a case must be set field by field, not from {}; {}", tokens_.description(), way_out));
    }
    skip_empty_arguments();
  }

  void define_index(std::string_view name, double value) {
    values_[std::string(name)] = {.line = tokens_.line(), .numbers = Matrix(value, budget_), .is_used = true};
  }

  /// "[PQ, PV, ~, NONE] = idx_bus".
  void take_index_list() {
    std::vector<std::string_view> names;
    for (tokens_.advance(); !tokens_.skip("]"); tokens_.skip(",")) {
      const bool is_variable = tokens_.kind() == Tokens::Kind::name && !is_field(tokens_.current());
      if (!is_variable && !tokens_.at("~")) refuse_token(tokens_, "the name of a column");
      budget_.spend(1);
      names.push_back(tokens_.current());
      tokens_.advance();
    }
    if (!tokens_.skip("=")) refuse_token(tokens_, "\"=\"");
    const auto list = std::ranges::find(index_lists, tokens_.current(), &IndexList::function);
    if (list == index_lists.end()) refuse_token(tokens_, "idx_bus, idx_brch, idx_gen or idx_cost");
    if (names.size() > list->results.size()) {
      throw CodeError(fmt::format("{} gives {} results, not {}", list->function, list->results.size(), names.size()));
    }
    for (std::size_t k = 0; k < names.size(); ++k) define_index(names[k], list->results[k].value);
    tokens_.advance();
    skip_empty_arguments();
  }

  /// A field that cannot be computed keeps the reason, in case the model needs it.
  void assign_to_field() {
    const Tokens start = tokens_;
    std::string failure;
    try {
      run_assignment();
      return;
    } catch (const CodeError& error) {
      failure = file_.at(tokens_.line(), fmt::format("{}: {}", abridged(start.current()), error.what()));
    } catch (const ReadError& earlier_failure) {
      failure = earlier_failure.what();
    }
    tokens_ = start;
    skip_assignment(failure);
    Value& field = values_[std::string(start.current())];
    if (field.failure.empty()) field = {.line = start.line(), .failure = std::move(failure)};
  }

  /// Gives up unless the end of the statement is beyond doubt, since the next one may matter.
  void skip_assignment(const std::string& failure) {
    const Tokens start = tokens_;
    std::string closings;
    for (bool after_equals = false; !closings.empty() || !tokens_.at_statement_end(); tokens_.advance()) {
      if (at_text_end() || (tokens_.at("=") && std::exchange(after_equals, true))) {
        if (closings.empty()) throw ReadError(failure);
        throw ReadError(
            file_.at(start.line(), fmt::format("{} has no closing {}", abridged(start.current()), closings.front())));
      }
      if (tokens_.at_one_of("([{")) closings += tokens_.at("(") ? ')' : tokens_.at("[") ? ']' : '}';
      if (tokens_.at_one_of(")]}")) {
        if (!closings.ends_with(tokens_.current())) throw ReadError(failure);
        closings.pop_back();
      }
    }
  }

  /// "name = value" or "name(rows, columns) = value".
  void run_assignment() {
    const std::string_view name = tokens_.current();
    const std::size_t line = tokens_.line();
    tokens_.advance();
    const auto old = values_.find(name);
    if (tokens_.skip("=")) {
      Value value = read_value(name, line);
      if (old != values_.end() && !old->second.is_used && !old->second.empty()) {
        note(line,
             fmt::format("{} is set again, so its value of line {} is dropped", abridged(name), old->second.line));
      }
      values_[std::string(name)] = std::move(value);
    } else if (old != values_.end() && tokens_.at("(")) {
      assign_to_part(old->second, line);
    } else if (is_field(name) && tokens_.at("(")) {
      throw CodeError("it must be set whole before a part of it is");
    } else if (is_field(name) || old != values_.end()) {
      refuse_token(tokens_, "\"=\"");
    } else {
      throw CodeError(fmt::format("\"{}\" is not supported; {}", abridged(name), way_out));
    }
  }

  Value read_value(std::string_view name, std::size_t line) {
    Value value{.line = line};
    if (tokens_.kind() == Tokens::Kind::string) {
      value.text = tokens_.current().substr(1, tokens_.current().size() - 2);
      value.failure = file_.at(line, fmt::format("{} is {}, and not a number", abridged(name), tokens_.description()));
      tokens_.advance();
    } else if (Tokens ahead = tokens_; ahead.skip("{") && ahead.skip("}")) {
      tokens_ = ahead;
    } else {
      value.numbers = expression().evaluate();
    }
    require_statement_end();
    return value;
  }

  void assign_to_part(Value& target, std::size_t line) {
    if (!target.failure.empty()) throw ReadError(target.failure);
    const Selection part = expression().subscripts_of(target.numbers);
    if (!tokens_.skip("=")) refuse_token(tokens_, "\"=\"");
    const Matrix value = expression().evaluate();
    require_statement_end();
    assign(target.numbers, part, value, line, budget_);
  }

  void note_unread_text() {
    while (tokens_.at_one_of("\n;,") || at_block_end()) tokens_.advance();
    if (!at_text_end()) note(tokens_.line(), "the case's function has ended, so the rest of the file is not read");
    if (const std::size_t line = tokens_.line_of_unclosed_comment(); line > 0) {
      note(line, "this block comment is never closed, so the rest of the file is not read");
    }
  }

  /// A variable that nothing reads may be a misspelt field.
  void hand_over_fields() {
    for (auto& [name, value] : values_) {
      if (is_field(name)) {
        file_.fields[name.substr(field_prefix_.size())] = std::move(value);
      } else if (!value.is_used) {
        note(value.line, fmt::format("{} is set and never used", abridged(name)));
      }
    }
  }

  Tokens tokens_;
  CaseFile& file_;
  Values values_;  ///< The variables and the fields, by their names as written.
  Budget budget_;
  std::string field_prefix_ = "mpc.";
  std::size_t statements_ = 0;
  bool has_header_ = false;
  bool has_returned_ = false;
};

}  // namespace

CaseFile parse_case(std::string bytes, std::string name_for_messages) {
  const std::string decoded = text::decode(std::move(bytes));
  CaseFile file{.source = std::move(name_for_messages)};
  if (decoded.find('\0') != std::string::npos) {
    throw ReadError(fmt::format("{}: this is not text; save a MAT-file's case as a .m file", file.source));
  }
  Interpreter(decoded, file).run();
  return file;
}

CaseFile read_case(const std::filesystem::path& file) {
  try {
    return parse_case(text::read_bytes(file, limits::file_bytes), file.string());
  } catch (const text::FileError& error) {
    throw ReadError(fmt::format("{}: {}", file.string(), error.what()));
  }
}

}  // namespace eipa::matpower
