#include "io/matpower/tokens.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <system_error>

#include "base/number.hpp"

namespace eipa::matpower {
namespace {

constexpr std::string_view blanks = " \t\f\v";
constexpr std::string_view continuation = "...";
constexpr auto two_letter_marks =
    std::to_array<std::string_view>({".*", "./", ".^", ".'", "==", "~=", "!=", "<=", ">=", "&&", "||"});
constexpr std::size_t longest_quotation = 60;

bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }
bool is_letter(char letter) { return (letter >= 'a' && letter <= 'z') || (letter >= 'A' && letter <= 'Z'); }
bool is_in_name(char letter) { return is_letter(letter) || is_digit(letter) || letter == '_'; }
bool is_one_of(char letter, std::string_view set) { return std::ranges::find(set, letter) != set.end(); }
bool is_blank(char letter) { return is_one_of(letter, blanks); }
bool continues_utf8(char letter) { return (static_cast<unsigned char>(letter) & 0xC0) == 0x80; }

/// Gives 0 beyond the end.
char letter_at(std::string_view text, std::size_t position) { return position < text.size() ? text[position] : '\0'; }

std::size_t end_of_run(std::string_view text, std::size_t position, bool (*belongs)(char)) {
  while (belongs(letter_at(text, position))) ++position;
  return position;
}

std::size_t name_length(std::string_view text) {
  std::size_t end = end_of_run(text, 0, is_in_name);
  while (letter_at(text, end) == '.' && is_letter(letter_at(text, end + 1)))
    end = end_of_run(text, end + 1, is_in_name);
  return end;
}

std::size_t number_length(std::string_view text) {
  std::size_t end = end_of_run(text, 0, is_digit);
  // In 1./x and in 1... the point belongs to what follows.
  const bool has_point = letter_at(text, end) == '.' && !is_one_of(letter_at(text, end + 1), "*/^'") &&
                         !text.substr(end).starts_with(continuation);
  if (has_point) end = end_of_run(text, end + 1, is_digit);
  if (!is_one_of(letter_at(text, end), "eEdD")) return end;
  const std::size_t exponent = end + (is_one_of(letter_at(text, end + 1), "+-") ? 2 : 1);
  return is_digit(letter_at(text, exponent)) ? end_of_run(text, exponent, is_digit) : end;
}

std::size_t mark_length(std::string_view text) {
  return std::ranges::count(two_letter_marks, text.substr(0, 2)) > 0 ? 2 : end_of_run(text, 1, continues_utf8);
}

}  // namespace

std::string abridged(std::string_view word) {
  if (word.size() <= longest_quotation) return std::string(word);
  return std::string(word.substr(0, end_of_run(word, longest_quotation, continues_utf8))) + "...";
}

std::string Tokens::description() const {
  if (kind_ == Kind::end_of_text) return "the end of the file";
  if (at("\n")) return "the end of the line";
  if (kind_ == Kind::string) return "the text " + abridged(current_);
  const auto first = static_cast<unsigned char>(current_.front());
  if (first < ' ') return fmt::format("the control character {}", first);
  // A word processor's minus or space looks just like MATLAB's.
  return fmt::format("\"{}\"{}", abridged(current_), first > '~' ? ", which is not ASCII" : "");
}

bool Tokens::begins_cell() const {
  if (!follows_blank_) return false;
  if (at_one_of("+-")) return !is_one_of(letter_at(rest_, 0), blanks) && !rest_.starts_with(continuation);
  return kind_ != Kind::mark || at_one_of("([~!");
}

bool Tokens::skip(std::string_view token) {
  if (!at(token)) return false;
  advance();
  return true;
}

void Tokens::advance() {
  const bool after_value = kind_ == Kind::number || kind_ == Kind::name || at_one_of(")]}'") || at(".'");
  if (at("\n")) ++line_;
  const std::size_t length_before = rest_.size();
  skip_blanks_and_comments();
  follows_blank_ = rest_.size() < length_before;

  const char first = letter_at(rest_, 0);
  const bool transposes = after_value && !follows_blank_;
  if (is_digit(first) || (first == '.' && is_digit(letter_at(rest_, 1)))) {
    take_number();
  } else if (is_letter(first)) {
    kind_ = Kind::name;
    current_ = take(name_length(rest_));
  } else if (first == '"' || (first == '\'' && !transposes)) {
    take_string();
  } else {
    kind_ = rest_.empty() ? Kind::end_of_text : Kind::mark;
    current_ = take(mark_length(rest_));
  }
}

std::string_view Tokens::take(std::size_t length) {
  const std::string_view taken = rest_.substr(0, length);
  rest_.remove_prefix(taken.size());
  return taken;
}

std::string_view Tokens::take_rest_of_line() {
  take(end_of_run(rest_, 0, is_blank));
  const std::string_view words = take(rest_.find('\n'));
  return words.substr(0, words.find_last_not_of(blanks) + 1);
}

/// A block comment lies between lines that hold only %{ and %}, or Octave's #{ and #}, and may nest.
void Tokens::skip_block_comment() {
  const std::size_t first_line = line_;
  int depth = 1;
  while (depth > 0 && !rest_.empty()) {
    line_ += take(1).size();
    const std::string_view words = take_rest_of_line();
    if (words == "%{" || words == "#{") ++depth;
    if (words == "%}" || words == "#}") --depth;
  }
  if (depth > 0) line_of_unclosed_comment_ = first_line;
}

void Tokens::skip_blanks_and_comments() {
  const bool starts_line = current_.empty() || at("\n");
  take(end_of_run(rest_, 0, is_blank));
  while (rest_.starts_with(continuation)) {
    take_rest_of_line();
    line_ += take(1).size();
    take(end_of_run(rest_, 0, is_blank));
  }
  if (!rest_.starts_with('%') && !rest_.starts_with('#')) return;
  const std::string_view comment = take_rest_of_line();
  if (starts_line && (comment == "%{" || comment == "#{")) skip_block_comment();
}

/// What only begins like a number, such as 1.2.3, 5kW or 1e999, becomes one mark, which no rule accepts.
void Tokens::take_number() {
  const std::size_t length = number_length(rest_);
  std::size_t end = length;
  while (is_in_name(letter_at(rest_, end)) || (letter_at(rest_, end) == '.' && is_digit(letter_at(rest_, end + 1)))) {
    ++end;
  }
  current_ = take(end);
  const std::optional<double> value = text::parse_fortran_number(current_);
  number_ = value.value_or(0);
  kind_ = end == length && value ? Kind::number : Kind::mark;
}

/// A doubled quote stands for itself. A string that is not closed becomes a mark.
void Tokens::take_string() {
  const char quote = rest_.front();
  const std::string_view stops = quote == '"' ? "\"\n" : "'\n";
  std::size_t end = rest_.find_first_of(stops, 1);
  while (letter_at(rest_, end) == quote && letter_at(rest_, end + 1) == quote)
    end = rest_.find_first_of(stops, end + 2);
  const bool is_closed = letter_at(rest_, end) == quote;
  kind_ = is_closed ? Kind::string : Kind::mark;
  current_ = take(is_closed ? end + 1 : end);
}

}  // namespace eipa::matpower
