#include "opf/case_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <cmath>
#include <fstream>
#include <iterator>
#include <limits>
#include <system_error>
#include <utility>

#include "common/user_error.hpp"
#include "text/decode.hpp"

namespace eipa::apps::opf {
namespace {

constexpr std::string_view blanks = " \t\f\v";
constexpr std::string_view punctuation = "\n;,=[]{}";
constexpr std::string_view word_ends = " \t\f\v\n;,=[]{}%#'\"";
constexpr std::string_view continuation = "...";
constexpr std::size_t longest_quotation = 40;

/// Splits MATLAB text into punctuation, line ends, quoted strings and words, and drops the comments.
class Tokens {
 public:
  explicit Tokens(std::string_view text) : rest_(text) { advance(); }

  /// Empty at the end of the text.
  [[nodiscard]] std::string_view current() const { return current_; }
  [[nodiscard]] std::size_t line() const { return line_; }
  [[nodiscard]] bool at_one_of(std::string_view marks) const {
    return current_.size() == 1 && marks.find(current_.front()) != std::string_view::npos;
  }

  void advance() {
    if (current_ == "\n") ++line_;
    skip_blanks_and_comments();
    current_ = take(token_length());
  }

 private:
  std::string_view take(std::size_t length) {
    const std::string_view taken = rest_.substr(0, length);
    rest_.remove_prefix(taken.size());
    return taken;
  }

  std::string_view take_rest_of_line() {
    take(rest_.find_first_not_of(blanks));
    const std::string_view words = take(rest_.find('\n'));
    return words.substr(0, words.find_last_not_of(blanks) + 1);
  }

  void skip_line_end() { line_ += take(1).size(); }

  /// A block comment lies between lines that hold only %{ and %}, and may nest.
  void skip_block_comment() {
    for (int depth = 1; depth > 0 && !rest_.empty();) {
      skip_line_end();
      const std::string_view words = take_rest_of_line();
      if (words == "%{") ++depth;
      if (words == "%}") --depth;
    }
  }

  void skip_blanks_and_comments() {
    const bool starts_line = current_.empty() || current_ == "\n";
    take(rest_.find_first_not_of(blanks));
    while (rest_.starts_with(continuation)) {
      take_rest_of_line();
      skip_line_end();
      take(rest_.find_first_not_of(blanks));
    }
    if (!rest_.starts_with('%') && !rest_.starts_with('#')) return;
    if (take_rest_of_line() == "%{" && starts_line) skip_block_comment();
  }

  [[nodiscard]] std::size_t token_length() const {
    if (rest_.empty()) return 0;
    const char first = rest_.front();
    if (punctuation.find(first) != std::string_view::npos) return 1;
    if (first == '\'' || first == '"') {
      const std::size_t end = rest_.find_first_of(first == '"' ? "\"\n" : "'\n", 1);
      return end != std::string_view::npos && rest_[end] == first ? end + 1 : end;
    }
    const std::string_view word = rest_.substr(0, rest_.find_first_of(word_ends));
    return std::min(word.size(), word.find(continuation));
  }

  std::string_view rest_;
  std::string_view current_;
  std::size_t line_ = 1;
};

/// NaN unless the whole word is a number or Inf.
double number_in(std::string_view word) {
  if (word.starts_with('+')) word.remove_prefix(1);
  double value = 0;
  const char* const end = word.data() + word.size();
  const auto [stop, error] = std::from_chars(word.data(), end, value);
  return error == std::errc() && stop == end ? value : std::numeric_limits<double>::quiet_NaN();
}

void append_cell(CaseRow& row, std::string_view word) {
  row.numbers.push_back(number_in(word));
  if (std::isnan(row.numbers.back()) && row.text.empty()) row.text = word.substr(0, longest_quotation);
}

class Parser {
 public:
  Parser(std::string_view text, CaseFile& file) : tokens_(text), file_(file) {}

  void read_statements() {
    while (!tokens_.current().empty()) {
      if (at_statement_end() || tokens_.current() == "end" || tokens_.current() == "endfunction") {
        tokens_.advance();
      } else if (tokens_.current() == "return") {
        return;
      } else if (tokens_.current() == "function") {
        read_header();
      } else {
        read_assignment();
      }
    }
  }

 private:
  [[nodiscard]] bool at_statement_end() const { return tokens_.current().empty() || tokens_.at_one_of("\n;,"); }

  [[noreturn]] void refuse_code() const {
    const std::string what = at_statement_end() ? "an unfinished statement"
                                                : fmt::format("\"{}\"", tokens_.current().substr(0, longest_quotation));
    throw UserError(file_.at(
        tokens_.line(),
        fmt::format("cannot read {}: only {}FIELD = CONSTANT is understood, not MATLAB code; MATPOWER's savecase "
                    "writes a case as plain data",
                    what, field_prefix_)));
  }

  /// "function mpc = name", which says what the struct is called.
  void read_header() {
    tokens_.advance();
    if (tokens_.current() == "[") tokens_.advance();
    const std::string_view result = tokens_.current();
    tokens_.advance();
    if (result == "baseMVA") {
      throw UserError(file_.at(tokens_.line(), "case format version 1 is not supported; save the case as version 2"));
    }
    field_prefix_ = std::string(result) + '.';
    while (!tokens_.current().empty() && !tokens_.at_one_of("\n;")) tokens_.advance();
  }

  void read_assignment() {
    const std::string_view target = tokens_.current();
    if (!target.starts_with(field_prefix_) || target.find('(') != std::string_view::npos) refuse_code();
    CaseField field{.line = tokens_.line()};
    tokens_.advance();
    if (tokens_.current() != "=") refuse_code();
    tokens_.advance();
    if (tokens_.at_one_of("[{")) {
      read_rows(target, field);
    } else {
      if (at_statement_end()) refuse_code();
      append_cell(field.rows.emplace_back(CaseRow{.line = tokens_.line()}), tokens_.current());
    }
    tokens_.advance();
    if (!at_statement_end()) refuse_code();
    file_.fields[std::string(target.substr(field_prefix_.size()))] = std::move(field);
  }

  /// Reads a matrix or a cell array, and stops at its closing bracket.
  void read_rows(std::string_view target, CaseField& field) {
    const std::string_view closing = tokens_.current() == "[" ? "]" : "}";
    bool in_row = false;
    for (tokens_.advance(); tokens_.current() != closing; tokens_.advance()) {
      if (tokens_.current().empty() || tokens_.current() == "=") {
        throw UserError(file_.at(field.line, fmt::format("{} has no closing {}", target, closing)));
      }
      if (tokens_.at_one_of("\n;")) {
        in_row = false;
      } else if (tokens_.current() != ",") {
        if (!std::exchange(in_row, true)) field.rows.push_back({.line = tokens_.line()});
        append_cell(field.rows.back(), tokens_.current());
      }
    }
  }

  Tokens tokens_;
  CaseFile& file_;
  std::string field_prefix_ = "mpc.";
};

}  // namespace

std::string CaseFile::at(std::size_t line, std::string_view message) const {
  return fmt::format("{}:{}: {}", source, line, message);
}

CaseFile parse_case(std::string bytes, std::string name_for_messages) {
  const std::string decoded = text::decode(std::move(bytes));
  CaseFile file{.source = std::move(name_for_messages)};
  if (decoded.find('\0') != std::string::npos) {
    throw UserError(fmt::format("{}: this is not text; save a MAT-file's case as a .m file", file.source));
  }
  Parser(decoded, file).read_statements();
  return file;
}

CaseFile read_case(const std::filesystem::path& file) {
  const auto unreadable = [&](std::string_view cause) {
    return UserError(fmt::format("cannot read {}: {}", file.string(), cause));
  };
  std::ifstream stream(file, std::ios::binary);
  if (!stream) throw unreadable(std::generic_category().message(errno));
  if (std::filesystem::is_directory(file)) throw unreadable("it is a folder");
  return parse_case({std::istreambuf_iterator<char>(stream), {}}, file.string());
}

}  // namespace eipa::apps::opf
