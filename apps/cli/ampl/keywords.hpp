#pragma once

#include <span>
#include <string>
#include <vector>

namespace eipa::apps {

struct Keyword {
  std::string name;
  std::string value;
};

/// Reads the environment's `variable`, and then the command line. Each holds `name=value` or `name value`, repeated. In
/// the variable, a value with blanks is in single or double quotes. Throws UserError.
[[nodiscard]] std::vector<Keyword> read_keywords(const char* variable, std::span<const std::string> arguments);

}  // namespace eipa::apps
