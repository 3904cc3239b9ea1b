#pragma once

#include <algorithm>
#include <string>
#include <string_view>

namespace eipa::text {

inline constexpr std::string_view blanks = " \t\f\v\x1A";

inline bool is_blank(char letter) { return blanks.find(letter) != std::string_view::npos; }

inline std::string_view trim(std::string_view text) {
  while (!text.empty() && (text.back() == ' ' || is_blank(text.back()))) text.remove_suffix(1);
  while (!text.empty() && (text.front() == ' ' || is_blank(text.front()))) text.remove_prefix(1);
  return text;
}

/// Columns count from 1, and both ends belong to the range.
inline std::string_view columns(std::string_view text, std::size_t first, std::size_t last = std::string_view::npos) {
  return first <= std::min(last, text.size()) ? text.substr(first - 1, last - first + 1) : std::string_view{};
}

inline bool has_text(std::string_view text, std::size_t first, std::size_t last = std::string_view::npos) {
  return !trim(columns(text, first, last)).empty();
}

inline std::string upper_case(std::string_view text) {
  std::string upper(text);
  for (char& letter : upper) {
    if (letter >= 'a' && letter <= 'z') letter = static_cast<char>(letter - 'a' + 'A');
  }
  return upper;
}

}  // namespace eipa::text
