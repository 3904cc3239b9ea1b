#pragma once

#include <algorithm>
#include <charconv>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>

namespace eipa::text {

/// The number that is all of `word`, as C writes it in any locale, with or without a plus sign. A real may be inf or
/// nan. A number that the type cannot hold gives `beyond_range`.
template <typename Number = double>
std::optional<Number> parse_number(std::string_view word, std::optional<Number> beyond_range = std::nullopt) {
  if (word.starts_with('+') && !word.starts_with("+-")) word.remove_prefix(1);
  Number value{};
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
  if (error == std::errc::invalid_argument || end != word.data() + word.size()) return std::nullopt;
  return error == std::errc() ? value : beyond_range;
}

/// As parse_number, and the exponent may begin with Fortran's D, as in 1d-8.
inline std::optional<double> parse_fortran_number(std::string_view word) {
  if (const std::optional<double> value = parse_number(word)) return value;
  std::string with_e(word);
  std::ranges::replace(with_e, 'D', 'e');
  std::ranges::replace(with_e, 'd', 'e');
  return parse_number(with_e);
}

}  // namespace eipa::text
