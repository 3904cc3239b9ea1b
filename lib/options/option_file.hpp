#pragma once

#include <filesystem>
#include <functional>
#include <string_view>

#include "options/driver_options.hpp"

namespace eipa::ipopt {

/// Hands each `name value` pair of an option file to `set`. A `#` starts a comment. Throws OptionError, also for one
/// from `set`, with the file's name and the line if there is one.
void read_option_file(const std::filesystem::path& file,
                      const std::function<void(std::string_view name, std::string_view value)>& set);

}  // namespace eipa::ipopt
