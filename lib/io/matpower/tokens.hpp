#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace eipa::matpower {

/// Splits MATLAB text into tokens, and drops the comments. A copy remembers a position.
class Tokens {
 public:
  /// A name includes its dots, as in mpc.bus. A mark is anything else: an operator, a bracket or a line end.
  enum class Kind { end_of_text, number, name, string, mark };

  explicit Tokens(std::string_view text) : rest_(text) { advance(); }

  [[nodiscard]] Kind kind() const { return kind_; }
  /// As written. Empty at the end of the text.
  [[nodiscard]] std::string_view current() const { return current_; }
  /// What a message calls the current token.
  [[nodiscard]] std::string description() const;
  [[nodiscard]] double number() const { return number_; }
  [[nodiscard]] std::size_t line() const { return line_; }
  /// Where a block comment that ran to the end of the text began, or 0.
  [[nodiscard]] std::size_t line_of_unclosed_comment() const { return line_of_unclosed_comment_; }

  [[nodiscard]] bool at(std::string_view token) const { return current_ == token; }
  [[nodiscard]] bool at_one_of(std::string_view marks) const {
    return kind_ == Kind::mark && current_.size() == 1 && marks.find(current_.front()) != std::string_view::npos;
  }
  [[nodiscard]] bool at_statement_end() const { return kind_ == Kind::end_of_text || at_one_of("\n;,"); }
  /// Whether, in a row of a matrix, the token begins a new cell: [1 -2] has two cells, and [1 - 2] and [1-2] have one.
  [[nodiscard]] bool begins_cell() const;

  void advance();
  /// Advances if the current token is this one.
  bool skip(std::string_view token);

 private:
  std::string_view take(std::size_t length);
  std::string_view take_rest_of_line();
  void skip_block_comment();
  void skip_blanks_and_comments();
  void take_number();
  void take_string();

  std::string_view rest_;
  std::string_view current_;
  Kind kind_ = Kind::end_of_text;
  double number_ = 0;
  bool follows_blank_ = false;
  std::size_t line_ = 1;
  std::size_t line_of_unclosed_comment_ = 0;
};

/// The start of a word of any length, cut between two characters, for a message.
[[nodiscard]] std::string abridged(std::string_view word);

}  // namespace eipa::matpower
