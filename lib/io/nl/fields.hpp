#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "eipa/problem.hpp"

namespace eipa::nl {

/// Walks over the fields of a .nl file, which are the same in its text and binary forms. Whatever does not fit throws
/// ReadError, with the file's name and the place.
class Fields {
 public:
  /// Starts as text, which the header always is. `bytes` must outlive this object.
  Fields(std::string file_name, std::string_view bytes) : file_name_(std::move(file_name)), bytes_(bytes) {}
  void switch_to_binary(bool swapped_bytes);

  /// Between lines: whether nothing but blank lines and comments is left.
  [[nodiscard]] bool at_end();
  [[nodiscard]] Index size() const { return static_cast<Index>(bytes_.size()); }

  [[nodiscard]] char letter();
  /// An integer from `least` to `most`. A complaint calls it `what`.
  Index integer(std::string_view what, Index least, Index most);
  /// One of `count` things, numbered from 0.
  Index index(std::string_view what, Index count) { return integer(what, 0, count - 1); }
  /// A number that a binary file holds as a double, or as an integer of this many bytes.
  double number(std::size_t binary_size = sizeof(double));
  /// In text, the next one if the line has one more.
  std::optional<Index> optional_integer();
  std::optional<double> optional_number();
  /// A string constant, which may hold any bytes.
  std::string_view string();
  std::string_view name();
  /// In text, passes the rest of the line, which should be a comment.
  void end_line();
  /// Passes the counts that a line of the header has left, and ends it.
  void end_header_line();

  /// The first is for a file that is corrupt, and the second for one that asks too much.
  [[noreturn]] void fail(std::string_view cause) const;
  [[noreturn]] void refuse(std::string_view cause) const;

  /// What was odd in the layout, though readable.
  [[nodiscard]] std::vector<std::string> notices() const;

 private:
  /// "FILE:LINE", or the byte in a binary file.
  [[nodiscard]] std::string place() const;
  [[noreturn]] void fail_as_truncated() const;
  [[nodiscard]] bool exhausted() const { return position_ == bytes_.size(); }
  [[nodiscard]] Index line_of(std::size_t position) const;
  void pass_blanks();
  void pass_rest_of_line();
  void begin_line();
  [[nodiscard]] std::string_view next_word();
  std::string_view take(std::size_t count);
  template <typename Number>
  Number take_binary();

  std::string file_name_;
  std::string_view bytes_;
  std::size_t position_ = 0;
  bool binary_ = false;
  bool swapped_bytes_ = false;
  bool within_line_ = false;
  bool lacks_line_end_ = false;
  Index stray_lines_ = 0;  ///< Those with more than a comment after their fields.
  std::size_t first_stray_ = 0;
};

}  // namespace eipa::nl
