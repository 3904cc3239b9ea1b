#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/command_line.hpp"
#include "eipa/options.hpp"

namespace eipa::apps {

/// The flag that sets an option: "--time-limit" for "time_limit".
[[nodiscard]] std::string flag_of(const OptionDescription& option);

/// Sets an option by eipa's name for it or by Ipopt's. One that does not apply adds to `notices`.
/// Returns what was wrong, if anything.
[[nodiscard]] std::optional<std::string> set_keyword(Options& options, std::string_view name, std::string_view value,
                                                     std::vector<std::string>& notices);

/// Appends --option-file, and a flag for each of the library's options.
/// The flags write to `options`, which must outlive them.
void add_option_flags(std::vector<Argument>& arguments, Options& options);

}  // namespace eipa::apps
