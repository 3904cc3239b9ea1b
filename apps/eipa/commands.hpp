#pragma once

#include "cli/command_line.hpp"

namespace eipa::apps {

[[nodiscard]] Command verify_command();
[[nodiscard]] Command inspect_command();
[[nodiscard]] Command batch_command();
[[nodiscard]] Command profile_command();
[[nodiscard]] Command options_command();
[[nodiscard]] Command as_ipopt_command();

}  // namespace eipa::apps
