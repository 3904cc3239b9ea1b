#pragma once

#include <functional>

#include "common/command.hpp"
#include "eipa/result.hpp"

namespace eipa::apps {

using Solve = std::function<Result(const Problem&, const Options&)>;

/// The command `solve`, which reads a file and reports what this function makes of it.
[[nodiscard]] Command solve_command(Solve solve);

}  // namespace eipa::apps
