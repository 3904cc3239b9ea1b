#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "io/mps/tools.hpp"

namespace eipa::mps {

/// Free format splits a line at blanks. Fixed format splits it by columns, so a name may hold blanks.
enum class Format { free, fixed };

enum class Section {
  none,
  name,
  sense,
  objective_name,
  rows,
  columns,
  right_sides,
  ranges,
  bounds,
  quadobj,
  qmatrix,
  qsection,
  qcmatrix,
  end
};

/// A line that is neither blank nor a comment. The views point into the file's text.
struct Line {
  int number = 0;
  Section opens = Section::none;  ///< None on a data line.
  /// The fields that are not blank. After a keyword, the rest of the line is one word.
  std::vector<std::string_view> words{};
};

/// A decimal number, whose exponent may follow D or E, or an infinity by name.
[[nodiscard]] std::optional<double> parse_number(std::string_view word);

/// Splits a file's text into lines and words, and knows the keywords.
class LineReader {
 public:
  LineReader(std::string_view text, Format format, Diagnostics& diagnostics)
      : rest_(text), format_(format), diagnostics_(diagnostics) {}

  /// Moves to the next line, or returns false at the end of the file. Refuses the sections that eipa cannot solve.
  bool advance();

  /// Gives a notice if more than comments is left.
  void ignore_rest();

  /// Drops the words from this position on.
  void cut_words(std::size_t position) { line_.words.resize(position); }

  [[nodiscard]] const Line& line() const { return line_; }
  /// PuLP writes the sense only in a comment.
  [[nodiscard]] bool comment_maximises() const { return comment_maximises_; }
  [[nodiscard]] Format format() const { return format_; }
  [[nodiscard]] Diagnostics& diagnostics() const { return diagnostics_; }

  /// The number in a word of the present line. It may be infinite.
  [[nodiscard]] double number(std::size_t position) const;

  [[noreturn]] void fail(std::string_view message) const { diagnostics_.fail(line_.number, message); }
  void notice(std::string_view topic, std::string_view message) const {
    diagnostics_.notice(topic, line_.number, message);
  }

 private:
  std::optional<std::string_view> take_text();
  bool recognise_keyword(std::string_view text);
  void split_fixed(std::string_view text);

  std::string_view rest_;
  Format format_;
  Diagnostics& diagnostics_;
  Line line_;
  bool comment_maximises_ = false;
};

}  // namespace eipa::mps
