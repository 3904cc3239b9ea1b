#include "io/sif/cards.hpp"

#include <algorithm>
#include <cmath>

#include "base/number.hpp"

namespace eipa::sif {
namespace {

using text::blanks;
using text::is_blank;

constexpr std::size_t npos = std::string_view::npos;

constexpr std::string_view column_advice =
    "the columns seem shifted: the code belongs in columns 2-3, names in 5-14, 15-24 and 40-49, numbers in 25-36 and "
    "50-61, and an expression in 25-65";

constexpr auto keywords = std::to_array<std::string_view>(
    {"NAME",     "GROUPS",      "ROWS",         "CONSTRAINTS",  "VARIABLES",   "COLUMNS",     "CONSTANTS",    "RHS'",
     "RHS",      "RANGES",      "BOUNDS",       "START POINT",  "QUADRATIC",   "HESSIAN",     "QUADS",        "QUADOBJ",
     "QSECTION", "QMATRIX",     "ELEMENT TYPE", "ELEMENT USES", "GROUP TYPE",  "GROUP USES",  "OBJECT BOUND", "ENDATA",
     "ELEMENTS", "TEMPORARIES", "GLOBALS",      "INDIVIDUALS",  "FREE FORMAT", "FIXED FORMAT"});

/// SIFDecode compares the first 12 columns, so OBJECT BOUNDS is OBJECT BOUND, but GROUP TYPES is no keyword.
constexpr std::size_t compared_columns = 12;

std::string_view keyword_of(std::string_view text) {
  for (const std::string_view keyword : keywords) {
    if (!text.starts_with(keyword)) continue;
    if (keyword.size() == compared_columns || text.size() == keyword.size() || is_blank(text[keyword.size()]))
      return keyword;
  }
  return {};
}

std::string_view after_word(std::string_view text, std::size_t from = 0) {
  return trim(text.substr(std::min(text.find_first_of(blanks, from), text.size())));
}

/// What follows a number that runs past the last column of its field. CardReader::number judges the digits it loses.
std::size_t column_after_number(std::string_view text, std::size_t last) {
  if (!has_text(text, last, last)) return last + 1;
  return std::min(text.find_first_not_of("0123456789.+-DEde", last), text.size()) + 1;
}

/// A name may hold a dollar sign, but no name starts with one.
std::size_t comment_start(std::string_view text) {
  for (std::size_t at = text.find('$'); at != npos; at = text.find('$', at + 1)) {
    if (at == 0 || at == 14 || at == 39 || is_blank(text[at - 1]) || text.substr(at).starts_with("$-")) return at;
  }
  return text.size();
}

}  // namespace

std::optional<double> parse_number(std::string_view text) {
  std::string plain;
  for (const char letter : text) {
    if (letter == ' ') continue;
    const bool is_sign = letter == '+' || letter == '-';
    if (is_sign && !plain.empty() && plain.back() != 'e') plain += 'e';
    plain += std::string_view("DdE").find(letter) != npos ? 'e' : letter;
  }
  const std::optional<double> value = text::parse_number(plain);
  return value && std::isfinite(*value) ? value : std::nullopt;
}

std::string_view CardReader::take_line() {
  const std::string_view text = rest_.substr(0, rest_.find('\n'));
  rest_.remove_prefix(std::min(text.size() + 1, rest_.size()));
  ++line_;
  return text;
}

std::optional<Card> CardReader::next() {
  while (!statements_.empty() || !rest_.empty()) {
    if (statements_.empty()) {
      const std::string_view whole = take_line();
      if (whole.starts_with('*')) continue;
      const std::size_t comment = free_format_ ? std::min(whole.find('$'), whole.size()) : comment_start(whole);
      settable_line_ = whole.substr(comment).starts_with("$-PARAMETER");
      statements_ = whole.substr(0, whole.substr(0, comment).find_last_not_of(blanks) + 1);
      if (std::ranges::any_of(statements_, [](unsigned char c) { return c > '~' || (c < ' ' && c != '\t'); })) {
        diagnostics_.fail(line_, "expected printable ASCII characters outside comments");
      }
    }
    Card card = free_format_ ? split_free() : split_fixed(std::exchange(statements_, {}));
    card.line = line_;
    if (first_shifted_line_ == 0 && seems_shifted(card)) first_shifted_line_ = line_;
    card.settable = settable_line_ && statements_.empty();
    if (!card.indicator.empty()) notice_keyword_tail(card);
    if (card.indicator.ends_with("FORMAT")) {
      free_format_ = card.indicator == "FREE FORMAT";
    } else if (!card.text.empty()) {
      if (card.indicator == "ENDATA") free_format_ = false;
      return card;
    }
  }
  return std::nullopt;
}

std::optional<Card> CardReader::next_part() {
  const auto notice_trailing_text = [&] {
    diagnostics_.notice("trailing text", line_,
                        "text after ENDATA is ignored; expected ELEMENTS or GROUPS in column 1");
  };
  in_function_part_ = true;
  if (!trim(std::exchange(statements_, {})).empty()) notice_trailing_text();
  while (!rest_.empty()) {
    const std::string_view keyword = keyword_of(rest_.substr(0, rest_.find('\n')));
    if (keyword == "ELEMENTS" || keyword == "GROUPS") return next();
    const std::string text = upper_case(take_line());
    if (text.starts_with('*') || trim(text).empty()) continue;
    const bool is_comment = text.starts_with('C') || trim(text).starts_with('!');
    if (!is_comment && (text.find("SUBROUTINE") != npos || text.find("FUNCTION") != npos)) {
      diagnostics_.fail(line_, "the file appends Fortran routines, which this reader cannot run");
    }
    notice_trailing_text();
  }
  return std::nullopt;
}

Card CardReader::split_fixed(std::string_view text) const {
  Card card;
  card.text = text;
  if (text.empty()) return card;
  if (!is_blank(text.front())) {
    card.indicator = keyword_of(text);
    if (card.indicator.empty()) {
      diagnostics_.fail(line_, fmt::format("expected a section's keyword in column 1, found '{}' (a data card leaves "
                                           "column 1 blank, and a comment starts with *)",
                                           text.substr(0, 40)));
    }
    card.expression = after_word(text, card.indicator.size());
    return card;
  }
  if (text.find('\t') != npos)
    diagnostics_.fail(line_, "a tab hides the columns of this fixed-format card; use spaces");
  card.code = trim(columns(text, 2, 3));
  card.field[2] = trim(columns(text, 5, 14));
  card.field[3] = trim(columns(text, 15, 24));
  card.field[4] = trim(columns(text, 25, 36));
  card.field[5] = trim(columns(text, 40, 49));
  card.field[6] = trim(columns(text, 50, 61));
  card.expression = trim(columns(text, 25, 65));
  return card;
}

Card CardReader::split_free() {
  const std::size_t end = std::min(statements_.find(';'), statements_.size());
  Card card;
  card.free_format = true;
  card.text = trim(statements_.substr(0, end));
  statements_.remove_prefix(std::min(end + 1, statements_.size()));
  card.indicator = keyword_of(card.text);
  if (!card.indicator.empty()) {
    card.expression = after_word(card.text, card.indicator.size());
    return card;
  }
  std::string_view rest = card.text;
  for (std::size_t field = 1; field <= 6 && !rest.empty(); ++field) {
    if (field == 4) card.expression = rest;
    // An underscore stands for an empty field.
    card.field[field] = rest.substr(0, rest.find_first_of(" \t_"));
    rest = trim(rest.substr(std::max<std::size_t>(card.field[field].size(), 1)));
  }
  card.code = card.field[1];
  card.surplus = rest;
  return card;
}

bool CardReader::seems_shifted(const Card& card) const {
  if (card.free_format || !card.indicator.empty()) return false;
  const auto off_its_column = [&](std::size_t field, std::size_t column) {
    return !card.field[field].empty() && (!has_text(card.text, column, column) || card.field[field].find(' ') != npos);
  };
  if (has_text(card.text, 4, 4) || (!card.code.empty() && card.text[1] == ' ') || off_its_column(2, 5) ||
      off_its_column(3, 15))
    return true;
  if (in_function_part_ && card.code != "R") return false;  // An expression may have text in any of its columns.
  return has_text(card.text, column_after_number(card.text, 36), 39) || off_its_column(5, 40);
}

double CardReader::number(const Card& card, std::size_t field) const {
  const std::string_view text = card.field[field];
  const std::size_t first = field == 4 ? 25 : 50;
  const std::size_t last = first + 11;
  const auto expected = [&] {
    return card.free_format ? fmt::format("expected a number in field {}", field)
                            : fmt::format("expected a number in columns {}-{}", first, last);
  };
  if (text.empty()) {
    const bool came_early = parse_number(card.field[field - 1]).value_or(0) != 0 && card.code.ends_with('E');
    if (card.free_format || came_early || has_text(card.text, last + 1) || seems_shifted(card)) fail(card, expected());
    diagnostics_.notice("blank number", card.line, expected() + "; the blank is read as 0");
    return 0;
  }
  const std::optional<double> value = parse_number(text);
  if (!value) fail(card, fmt::format("{}, found '{}'", expected(), text));
  if (!card.free_format && has_text(card.text, last + 1, last + 1)) {
    // CUTEst cuts a number at the end of its field, and many files spill digits that do not matter.
    const std::string_view whole = trim(columns(card.text, first, card.text.find(' ', last)));
    const std::optional<double> meant = parse_number(whole);
    if (!meant || std::abs(*meant - *value) > 1e-6 * std::abs(*meant)) {
      diagnostics_.notice("cut number", card.line,
                          fmt::format("'{}' runs past column {} and is read as {}, as in CUTEst", whole, last, text));
    }
  }
  return *value;
}

void CardReader::notice_stray_text(const Card& card, std::string_view text) const {
  diagnostics_.notice("stray text", card.line,
                      fmt::format("{} is ignored, as in CUTEst; {}", quote(text), column_advice));
}

void CardReader::notice_keyword_tail(const Card& card) const {
  const bool takes_name = card.indicator == "NAME" || card.indicator == "ELEMENTS" || card.indicator == "GROUPS";
  const std::string_view tail = takes_name ? after_word(card.expression) : card.expression;
  if (tail.empty()) return;
  diagnostics_.notice("keyword tail", card.line,
                      fmt::format("{} is ignored on this {} card", quote(tail), card.indicator));
}

void CardReader::notice_outside_fields(const Card& card, bool has_expression) const {
  const auto notice_gap = [&](std::size_t first, std::size_t last) {
    if (has_text(card.text, first, last)) notice_stray_text(card, trim(columns(card.text, first, last)));
  };
  notice_gap(4, 4);
  if (!has_expression) notice_gap(column_after_number(card.text, 36), 39);
  // The names beside an expression have six letters at most, so anything just before column 25 is the expression's.
  if (has_expression && has_text(card.text, 23, 24)) notice_gap(21, 24);
  const std::size_t last = has_expression ? 65 : 61;
  const std::string_view tail =
      trim(columns(card.text, has_expression ? last + 1 : column_after_number(card.text, last)));
  if (tail.empty()) return;
  diagnostics_.notice(
      "long card", card.line,
      fmt::format(
          "{} lies past column {} and is ignored, as in CUTEst; continue on another card, or start a comment with $",
          quote(tail), last));
}

void CardReader::notice_unused(const Card& card, std::string_view used) const {
  const auto uses = [&](std::size_t field) { return used.find(static_cast<char>('0' + field)) != npos; };
  const bool has_expression = uses(7);
  if (!card.free_format) notice_outside_fields(card, has_expression);
  std::string unused;
  const auto add = [&](std::string_view text) {
    if (!text.empty()) unused.append(unused.empty() ? "" : " ").append(text);
  };
  for (std::size_t field = 2; field <= (has_expression ? 3U : 6U); ++field) {
    const bool ends_long_number =
        field == 5 && uses(4) && !card.free_format && !has_text(card.text, column_after_number(card.text, 36), 49);
    if (!uses(field) && !ends_long_number) add(card.field[field]);
  }
  if (!has_expression) add(card.surplus);
  if (unused.empty()) return;
  diagnostics_.notice(
      "unused field", card.line,
      fmt::format("{} is ignored, as in CUTEst: this kind of card does not use that field", quote(unused)));
}

void CardReader::fail(const Card& card, std::string_view message) const {
  if (seems_shifted(card)) diagnostics_.fail(card.line, fmt::format("{}; {}", message, column_advice));
  // A shifted card often declares a wrong name, and the error comes only where the right one is used.
  if (first_shifted_line_ > 0) {
    diagnostics_.fail(
        card.line, fmt::format("{}; the cause may be line {}, where {}", message, first_shifted_line_, column_advice));
  }
  diagnostics_.fail(card.line, message);
}

}  // namespace eipa::sif
