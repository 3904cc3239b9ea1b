#pragma once

#include <string>
#include <vector>

#include "cli/command_line.hpp"

namespace eipa::apps {

[[nodiscard]] Command verify_command();
[[nodiscard]] Command inspect_command();
[[nodiscard]] Command batch_command();
[[nodiscard]] Command profile_command();
[[nodiscard]] Command options_command();
[[nodiscard]] Command as_ipopt_command();

/// `eipa STUB -AMPL [key=value]...` follows AMPL's conventions and not a command's, so it reads its own arguments.
[[nodiscard]] bool is_ampl_call(const std::vector<std::string>& arguments);
[[nodiscard]] Exit run_ampl(std::vector<std::string> arguments);

}  // namespace eipa::apps
