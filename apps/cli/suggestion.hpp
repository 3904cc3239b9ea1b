#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "cli/command.hpp"

namespace eipa::apps {

/// The words that follow "unknown flag --x" for a `flag` that is none of `arguments`: what was probably meant, or
/// which of the other `commands` has it. Empty if nothing is likely, since a wild guess misleads.
[[nodiscard]] std::string advice_on_flag(std::string_view flag, const std::vector<Argument>& arguments,
                                         const std::vector<Command>& commands);

/// The same for a stray NAME=VALUE, which is how AMPL's solvers take options.
[[nodiscard]] std::string advice_on_assignment(std::string_view assignment, const std::vector<Argument>& arguments);

}  // namespace eipa::apps
