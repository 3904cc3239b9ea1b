#pragma once

#include "common/command_line.hpp"

namespace eipa::apps {

[[nodiscard]] Command solve_command();
[[nodiscard]] Command inspect_command();
[[nodiscard]] Command batch_command();
[[nodiscard]] Command profile_command();
[[nodiscard]] Command options_command();

}  // namespace eipa::apps
