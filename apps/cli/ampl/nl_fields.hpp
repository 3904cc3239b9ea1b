#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "eipa/problem.hpp"

namespace eipa::apps {

/// Walks over the fields of a .nl file, which are the same in its text and binary forms, and makes a plain copy of
/// them. Whatever does not fit throws UserError, with the file's name and the place.
///
/// The copy is for the AMPL Solver Library, which refuses a blank line and silently cuts a long one. It has single
/// blanks, LF line ends and no comments.
class NlFields {
 public:
  /// Starts as text, which the header always is. `bytes` must outlive this object.
  NlFields(std::string file_name, std::string_view bytes);
  void switch_to_binary(bool swapped_bytes);

  /// Between lines: whether nothing but blank lines and comments is left.
  [[nodiscard]] bool at_end();
  [[nodiscard]] Index size() const { return static_cast<Index>(bytes_.size()); }

  [[nodiscard]] char letter();
  /// An integer from `least` to `most`. A complaint calls it `what`.
  Index integer(std::string_view what, Index least, Index most);
  /// One of `count` things, numbered from 0.
  Index index(std::string_view what, Index count);
  /// In text, the next integer if the line has one more.
  [[nodiscard]] std::optional<Index> optional_integer();
  /// Passes a number that takes `binary_size` bytes in a binary file.
  void skip_number(std::size_t binary_size = sizeof(double));
  /// Passes a string constant, which may hold any bytes.
  void skip_string();
  std::string_view name();
  /// In text, passes the rest of the line, which should be a comment.
  void end_line();
  /// Pass the numbers that a line of the header has left, and end it. Only the first may hold a real one.
  void end_first_line();
  void end_header_line();

  [[noreturn]] void fail(std::string_view cause) const;
  /// "FILE:LINE", or the byte in a binary file.
  [[nodiscard]] std::string place() const;

  /// What was odd in the layout, though readable.
  [[nodiscard]] std::vector<std::string> notices() const;
  [[nodiscard]] std::string take_copy() { return std::move(copy_); }

 private:
  [[noreturn]] void fail_as_truncated() const;
  [[nodiscard]] bool exhausted() const { return position_ == bytes_.size(); }
  [[nodiscard]] Index line_of(std::size_t position) const;
  void pass_blanks();
  void pass_rest_of_line();
  void begin_line();
  [[nodiscard]] std::string_view next_word();
  void accept(std::string_view word, std::string_view spelling);
  bool accept_number();
  std::string_view take(std::size_t count);

  std::string file_name_;
  std::string_view bytes_;
  std::string copy_;
  std::size_t position_ = 0;
  bool binary_ = false;
  bool swapped_bytes_ = false;
  bool within_line_ = false;
  bool needs_blank_ = false;  ///< Whether the copy's next field must be set off from the last.
  bool lacks_line_end_ = false;
  Index stray_lines_ = 0;  ///< Those with more than a comment after their fields.
  std::size_t first_stray_ = 0;
};

}  // namespace eipa::apps
