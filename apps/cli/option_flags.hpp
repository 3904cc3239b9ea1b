#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "cli/command_line.hpp"
#include "options/given_options.hpp"

namespace eipa::apps {

using ipopt::DriverOptions;
using ipopt::GivenOptions;
using ipopt::Reach;
using ipopt::Settings;

/// The flag that sets an option: "--time-limit" for "time_limit".
[[nodiscard]] std::string flag_of(std::string_view option);

/// Appends --option-file, and a flag for each of the library's options. They write to `given`, which must outlive them.
void add_option_flags(std::vector<Argument>& arguments, GivenOptions& given);

/// The flag --relax-integrality. It goes after those, so that it overrides the file.
[[nodiscard]] Argument integrality_flag(GivenOptions& given);

/// Resolves the options once all are given, and prints their notices.
[[nodiscard]] Settings settle(const GivenOptions& given);

/// Those that differ from the defaults, as "time_limit=10 threads=2", or else "defaults".
[[nodiscard]] std::string describe_changes(const Options& options, const DriverOptions& driver = {});

}  // namespace eipa::apps
