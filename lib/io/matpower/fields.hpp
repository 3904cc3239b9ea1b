#pragma once

#include <fmt/format.h>

#include <cstddef>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "base/decode.hpp"
#include "io/matpower/matrix.hpp"

namespace eipa::matpower {

/// What a field or a variable holds.
struct Value {
  std::size_t line = 0;  ///< Where it was assigned.
  Matrix numbers{};
  std::string text{};  ///< A string, without its quotes.
  /// Why it has no numbers, with the place. That is an error only for whoever needs them, so a field outside the model
  /// may hold anything.
  std::string failure{};
  bool is_used = false;  ///< Whether a later statement read it.

  [[nodiscard]] bool empty() const { return numbers.empty() && failure.empty(); }
};

using Values = std::map<std::string, Value, std::less<>>;

struct CaseFile {
  std::string source{};                ///< What messages call the file.
  Values fields{};                     ///< By name, such as "bus" or "reserves.zones".
  std::vector<std::string> notices{};  ///< What the file holds that has no effect on the fields.

  /// "FILE:LINE: message".
  [[nodiscard]] std::string at(std::size_t line, std::string_view message) const {
    return fmt::format("{}:{}: {}", source, line, text::to_utf8(message));
  }
};

}  // namespace eipa::matpower
