#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "batch/comparison.hpp"

namespace eipa::apps {

/// A self-contained picture of the share of `problems` that each solver solved within a factor of the best.
[[nodiscard]] std::string profile_svg(const std::vector<ProfileCurve>& curves, std::size_t problems,
                                      std::string_view measure);

}  // namespace eipa::apps
