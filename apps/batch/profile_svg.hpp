#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "batch/comparison.hpp"

namespace eipa::apps {

/// A self-contained picture of the share of the problems that each solver solved within a factor of the best.
[[nodiscard]] std::string profile_svg(const std::vector<SolverCosts>& solvers, std::string_view measure);

}  // namespace eipa::apps
