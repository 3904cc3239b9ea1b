#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <concepts>
#include <string>
#include <string_view>

#include "base/decode.hpp"

/// Small helps for text that people read.
namespace eipa {

/// "1 row", "2 rows", "2 entries".
[[nodiscard]] std::string counted(std::integral auto count, std::string_view noun) {
  if (count != 1 && noun.ends_with('y')) return fmt::format("{} {}ies", count, noun.substr(0, noun.size() - 1));
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

/// A NaN's sign means nothing, and would print as "-nan".
[[nodiscard]] inline double printable(double value) { return std::isnan(value) ? std::abs(value) : value; }

/// One line of UTF-8, whatever bytes a file's name or an error message holds. A line end becomes a blank.
[[nodiscard]] inline std::string one_line(const std::string& bytes) {
  std::string line = text::with_plain_line_ends(text::to_utf8(bytes));
  std::ranges::replace(line, '\n', ' ');
  std::ranges::replace(line, '\0', ' ');
  return line;
}

}  // namespace eipa
