#pragma once

#include <fmt/format.h>

#include <cmath>
#include <optional>
#include <string>

#include "eipa/problem.hpp"

namespace eipa {

/// Bounds at or beyond this are absent.
inline constexpr double infinite_bound = 1e19;

/// What is wrong with a range, in words that follow its owner's name.
inline std::optional<std::string> find_fault(const Bounds& bounds) {
  if (std::isnan(bounds.lower) || std::isnan(bounds.upper)) return "has a bound that is NaN";
  if (bounds.lower > bounds.upper) {
    return fmt::format("has the lower bound {} above its upper bound {}", bounds.lower, bounds.upper);
  }
  if (bounds.lower >= infinite_bound) return fmt::format("has the lower bound {}, which is infinite", bounds.lower);
  if (bounds.upper <= -infinite_bound) return fmt::format("has the upper bound {}, which is infinite", bounds.upper);
  return std::nullopt;
}

}  // namespace eipa
