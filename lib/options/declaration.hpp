#pragma once

// A row of the registry, and how a value passes between its text and its field.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <string>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <variant>

#include "base/number.hpp"
#include "eipa/options.hpp"
#include "options/driver_options.hpp"

namespace eipa::registry {

using ipopt::DriverOptions;
using ipopt::Fault;

struct Word {
  template <typename Value = int>
  constexpr Word(const char* spelling, Value meaning = 0) : text(spelling), value(static_cast<int>(meaning)) {}
  std::string_view text;
  int value;
};

/// What an option takes: the numbers that pass a test, or one of some words.
struct Values {
  std::string_view rule{};  ///< For people. Without it, the words are listed.
  bool (*admits)(double) = nullptr;
  std::span<const Word> words{};
};

/// One name of an option. It feeds the parser, the range check, the flag and the reference page.
struct Declaration {
  std::string_view name;
  std::variant<double Options::*, Index Options::*, bool Options::*, Method Options::*, Step Options::*,
               Barrier Options::*, HessianSource Options::*, double DriverOptions::*, Index DriverOptions::*,
               bool DriverOptions::*, ipopt::DerivativeTest DriverOptions::*, std::string DriverOptions::*>
      field;
  Values values{};
  std::string_view topic{};
  std::string_view help{};
};

/// The field of an option that is checked and has no effect.
inline constexpr bool DriverOptions::*no_field = nullptr;

inline bool has_effect(const Declaration& option) { return option.field != decltype(option.field)(no_field); }

template <typename Value>
inline constexpr bool is_word = std::is_enum_v<Value> || std::is_same_v<Value, bool>;

inline constexpr Values positive{"a number > 0", [](double x) { return x > 0 && x < inf; }};
inline constexpr Values positive_or_inf{"a number > 0", [](double x) { return x > 0; }};
inline constexpr Values from_zero{"a number >= 0", [](double x) { return x >= 0 && x < inf; }};
inline constexpr Values from_zero_or_inf{"a number >= 0", [](double x) { return x >= 0; }};
inline constexpr Values positive_to_half{"a number > 0 and <= 0.5", [](double x) { return x > 0 && x <= 0.5; }};
inline constexpr Values whole_from_zero{"an integer >= 0", [](double x) { return x >= 0; }};
inline constexpr Values whole_from_one{"an integer > 0", [](double x) { return x > 0; }};
inline constexpr auto truths =
    std::to_array<Word>({{"no", 0}, {"yes", 1}, {"false", 0}, {"true", 1}, {"0", 0}, {"1", 1}, {"off", 0}, {"on", 1}});
inline constexpr Values yes_or_no{.rule = "one of no, yes", .words = truths};

inline std::string lower_case(std::string_view word) {
  std::string lowered(word);
  for (char& letter : lowered) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return lowered;
}

inline std::string rule_of(const Values& values) {
  if (!values.rule.empty()) return std::string(values.rule);
  std::string rule;
  for (const Word& word : values.words) rule += fmt::format("{}{}", rule.empty() ? "one of " : ", ", word.text);
  return rule;
}

inline std::string complaint(const Declaration& option, std::string_view text) {
  return fmt::format("option {} is '{}', but must be {}", option.name, text, rule_of(option.values));
}

inline std::string_view word_for(std::span<const Word> words, auto value) {
  const auto word = std::ranges::find(words, static_cast<int>(value), &Word::value);
  return word == words.end() ? "unknown" : word->text;
}

/// The option's present value, as `assign` takes it.
inline std::string text_of(const Declaration& option, const Options& options, const DriverOptions& driver = {}) {
  return std::visit(
      [&]<typename Value, typename Owner>(Value Owner::*field) {
        const Value& value = std::get<const Owner&>(std::tie(options, driver)).*field;
        if constexpr (is_word<Value>) {
          return std::string(word_for(option.values.words, value));
        } else {
          return fmt::format("{}", value);
        }
      },
      option.field);
}

/// A value that is refused changes nothing.
inline Fault assign(const Declaration& option, std::string_view text, Options& options, DriverOptions& driver) {
  return std::visit(
      [&]<typename Value, typename Owner>(Value Owner::*field) -> Fault {
        Value value{};
        if constexpr (std::is_same_v<Value, std::string>) {
          value = text;
        } else if constexpr (is_word<Value>) {
          const auto word = std::ranges::find(option.values.words, lower_case(text), &Word::text);
          if (word == option.values.words.end()) return complaint(option, text);
          value = static_cast<Value>(word->value);
        } else {
          const double number = text::parse_fortran_number(text).value_or(std::nan(""));
          const bool fits = std::is_floating_point_v<Value> || (number == std::floor(number) && number <= 1e18);
          if (!fits || !option.values.admits(number)) return complaint(option, text);
          value = static_cast<Value>(number);
        }
        if (field != nullptr) std::get<Owner&>(std::tie(options, driver)).*field = value;
        return std::nullopt;
      },
      option.field);
}

}  // namespace eipa::registry
