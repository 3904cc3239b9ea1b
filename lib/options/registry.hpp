#pragma once

#include <optional>
#include <string>

#include "eipa/options.hpp"

namespace eipa {

/// The first option that is outside its range, with its value and the rule.
std::optional<std::string> find_fault(const Options& options);

}  // namespace eipa
