#pragma once

// Ipopt's option names, mapped to ours.

#include <string>
#include <string_view>
#include <vector>

#include "eipa/options.hpp"
#include "options/driver_options.hpp"

namespace eipa::ipopt {

/// Sets an option by Ipopt's name for it or by eipa's. One that does not apply adds a line to `notices`.
/// Returns what was wrong, if anything; the options are then unchanged.
[[nodiscard]] Fault set_ipopt_option(Options& options, DriverOptions& driver, std::string_view name,
                                     std::string_view value, std::vector<std::string>& notices);

/// The same for a caller that acts on no `DriverOptions`: those are checked, and then ignored with a notice.
[[nodiscard]] Fault set_ipopt_option(Options& options, std::string_view name, std::string_view value,
                                     std::vector<std::string>& notices);

/// Ipopt's names for the options that have an effect under this name.
[[nodiscard]] std::vector<std::string> honoured_options(Name name);

}  // namespace eipa::ipopt
