#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

#include "base/columns.hpp"
#include "io/diagnostics.hpp"

namespace eipa::sif {

/// One line in fixed format, or one statement in free format. The views are trimmed and point into the file's text.
struct Card {
  int line = 0;
  std::string_view text;       ///< Without the comment.
  std::string_view indicator;  ///< The keyword that opens a section; empty on a data card.
  std::string_view code;       ///< Field 1.
  /// Fields 2 to 6 at their own numbers: names in 2, 3 and 5, numbers in 4 and 6.
  std::array<std::string_view, 7> field{};
  std::string_view expression;  ///< Field 7. On an indicator card, the text after the keyword.
  std::string_view surplus;     ///< What follows field 6 in free format.
  bool settable = false;        ///< Marked with $-PARAMETER.
  bool free_format = false;
};

using text::columns;
using text::has_text;
using text::trim;
using text::upper_case;

/// A finite number as Fortran reads it: blanks are ignored, and the exponent may follow D, E or just its sign.
[[nodiscard]] std::optional<double> parse_number(std::string_view text);

/// Splits a file's text into cards, and knows where a card's fields belong.
class CardReader {
 public:
  CardReader(std::string_view text, Diagnostics& diagnostics) : rest_(text), diagnostics_(diagnostics) {}

  /// The next card, or nothing at the end of the file.
  std::optional<Card> next();

  /// Skips what follows an ENDATA, up to the next ELEMENTS or GROUPS card. Refuses Fortran routines.
  std::optional<Card> next_part();

  /// The number in field 4 or 6. Like Fortran, reads a blank field as 0, but says so.
  [[nodiscard]] double number(const Card& card, std::size_t field) const;

  /// Gives a notice of all text outside the fields that the card's meaning uses. `used` lists their numbers, as in
  /// "234", with 7 for an expression. Every data card passes through here, unless it is ignored with a notice.
  void notice_unused(const Card& card, std::string_view used) const;
  void notice_stray_text(const Card& card, std::string_view text) const;

  /// Throws, and explains the columns if the card seems to miss them.
  [[noreturn]] void fail(const Card& card, std::string_view message) const;

  [[nodiscard]] Diagnostics& diagnostics() const { return diagnostics_; }
  [[nodiscard]] int line() const { return line_; }

 private:
  std::string_view take_line();
  [[nodiscard]] Card split_fixed(std::string_view text) const;
  Card split_free();
  [[nodiscard]] bool seems_shifted(const Card& card) const;
  void notice_keyword_tail(const Card& card) const;
  void notice_outside_fields(const Card& card, bool has_expression) const;

  std::string_view rest_;
  std::string_view statements_;  // What is left of a line in free format.
  bool settable_line_ = false;
  bool free_format_ = false;
  bool in_function_part_ = false;
  int line_ = 0;
  int first_shifted_line_ = 0;  // 0 while there is none.
  Diagnostics& diagnostics_;
};

inline bool is_one_of(char letter, std::string_view letters) { return letters.find(letter) != std::string_view::npos; }

}  // namespace eipa::sif
