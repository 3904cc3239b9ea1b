#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "eipa/problem.hpp"

namespace eipa::apps {

/// Walks over the fields of a .nl file, which are the same in its text and binary forms.
/// Whatever does not fit throws UserError, with the file's name and the place.
class NlFields {
 public:
  /// Starts as text, which the header always is. `bytes` must outlive this object.
  NlFields(std::string file_name, std::string_view bytes);
  void switch_to_binary(bool swapped_bytes);

  [[nodiscard]] bool at_end() const { return position_ == bytes_.size(); }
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
  [[nodiscard]] std::string_view name();
  /// In text, passes the rest of the line, which is a comment.
  void end_line();

  [[noreturn]] void fail(std::string_view cause) const;

 private:
  [[noreturn]] void fail_as_truncated() const;
  [[nodiscard]] std::string place() const;
  std::string_view take(std::size_t count);
  std::string_view word();

  std::string file_name_;
  std::string_view bytes_;
  std::size_t position_ = 0;
  bool binary_ = false;
  bool swapped_bytes_ = false;
};

}  // namespace eipa::apps
