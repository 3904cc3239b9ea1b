#pragma once

// Reads the value of one option as Ipopt does.

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <initializer_list>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "eipa/options.hpp"
#include "options/driver_options.hpp"

namespace eipa::ipopt {

inline std::string lower_case(std::string_view word) {
  std::string lowered(word);
  for (char& letter : lowered) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return lowered;
}

/// Gives NaN for what is no number. Ipopt takes Fortran's exponents too, as in 1d-8.
inline double to_number(std::string_view word) {
  std::string digits = lower_case(word.substr(word.starts_with('+') ? 1 : 0));
  std::ranges::replace(digits, 'd', 'e');
  double number = 0;
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), number);
  return error == std::errc{} && end == digits.data() + digits.size() ? number : std::nan("");
}

/// One option on its way in. A value that is refused changes nothing.
struct Setting {
  std::string_view name;
  std::string_view value;
  Options& options;
  DriverOptions& driver;
  std::vector<std::string>& notices;

  [[nodiscard]] Fault refuse(std::string_view range) const {
    return fmt::format("option {} is '{}', but must be {}", name, value, range);
  }

  [[nodiscard]] Fault positive(double& field) const {
    const double number = to_number(value);
    if (!std::isfinite(number) || number <= 0) return refuse("a number > 0");
    field = number;
    return std::nullopt;
  }

  [[nodiscard]] Fault fraction(double& field) const {
    if (!(to_number(value) > 0 && to_number(value) <= 0.5)) return refuse("a number > 0 and <= 0.5");
    field = to_number(value);
    return std::nullopt;
  }

  [[nodiscard]] Fault not_negative(double& field) const {
    if (!(to_number(value) >= 0)) return refuse("a number >= 0");
    field = to_number(value);
    return std::nullopt;
  }

  [[nodiscard]] Fault any_number(double& field) const {
    if (std::isnan(to_number(value))) return refuse("a number");
    field = to_number(value);
    return std::nullopt;
  }

  template <typename Integer>
  [[nodiscard]] Fault count(Integer& field, Index least = 0, Index greatest = 2'147'483'647) const {
    const double number = to_number(value);
    if (number != std::floor(number) || number < static_cast<double>(least) || number > static_cast<double>(greatest)) {
      return refuse(fmt::format("an integer from {} to {}", least, greatest));
    }
    field = static_cast<Integer>(number);
    return std::nullopt;
  }

  template <typename Value>
  [[nodiscard]] Fault choose(Value& field, std::initializer_list<std::pair<std::string_view, Value>> choices) const {
    std::string words;
    for (const auto& [word, meaning] : choices) {
      if (word == lower_case(value)) {
        field = meaning;
        return std::nullopt;
      }
      words += fmt::format("{}{}", words.empty() ? "one of " : ", ", word);
    }
    return refuse(words);
  }

  [[nodiscard]] Fault yes_or_no(bool& field) const { return choose(field, {{"no", false}, {"yes", true}}); }

  /// Clients repeat their options, and a notice is worth reading once.
  void notice(std::string text) const {
    if (std::ranges::find(notices, text) == notices.end()) notices.push_back(std::move(text));
  }

  [[nodiscard]] Fault ignore() const {
    notice(fmt::format("option {} does not apply to eipa, and is ignored", name));
    return std::nullopt;
  }
};

}  // namespace eipa::ipopt
