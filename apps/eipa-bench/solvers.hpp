#pragma once

#include <string>

#include "batch/attempt.hpp"
#include "eipa/options.hpp"

namespace eipa::apps {

/// The solver that `specification` names: `ipopt` or one of eipa's steps, then any `:OPTION=VALUE`, which prevail over
/// `common`. For Ipopt, which takes only the time limit from `common`, this prints its version. Throws UserError.
[[nodiscard]] BatchSolver make_solver(const std::string& specification, const Options& common);

}  // namespace eipa::apps
