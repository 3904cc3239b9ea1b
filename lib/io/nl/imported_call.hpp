#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "eipa/expression.hpp"

namespace eipa::nl {

/// How a file calls a function from one of the modeller's libraries.
struct ImportedCall {
  std::string name;
  /// For each argument. Such a one is a number too, which is its place among `strings`.
  std::vector<bool> is_string;
  std::shared_ptr<const std::vector<std::string>> strings;
};

/// Gives the function's callbacks, or throws std::invalid_argument with the reason why it cannot.
using FunctionLoader = std::function<FunctionDefinition(const ImportedCall&)>;

}  // namespace eipa::nl
