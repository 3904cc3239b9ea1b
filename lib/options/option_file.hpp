#pragma once

#include <filesystem>
#include <functional>
#include <string_view>

#include "options/driver_options.hpp"

namespace eipa::ipopt {

/// Hands each `name value` pair of an option file to `set`, and stops at the first fault. A `#` starts a comment.
/// The fault that comes back names the file, and the line if there is one.
[[nodiscard]] Fault read_option_file(const std::filesystem::path& file,
                                     const std::function<Fault(std::string_view name, std::string_view value)>& set);

}  // namespace eipa::ipopt
