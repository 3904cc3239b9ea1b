#pragma once

#include <string>
#include <vector>

#include "common/command_line.hpp"
#include "eipa/options.hpp"

namespace eipa::apps {

/// The flag that sets an option: "--time-limit" for "time_limit".
[[nodiscard]] std::string flag_of(const OptionDescription& option);

/// Appends a flag for each of the library's options. The flags write to `options`, which must outlive them.
void add_option_flags(std::vector<Argument>& arguments, Options& options);

}  // namespace eipa::apps
