#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>

#include "eipa/problem.hpp"

namespace eipa {

/// Bounds at or beyond this are absent.
inline constexpr double infinite_bound = 1e19;

/// A range with absent sides made infinite.
inline Bounds effective(const Bounds& bounds) {
  return {bounds.lower <= -infinite_bound ? -inf : bounds.lower, bounds.upper >= infinite_bound ? inf : bounds.upper};
}
/// A range of a few units in the last place has no interior to work in.
inline bool is_one_value(const Bounds& range) {
  return std::isfinite(range.lower) && range.upper - range.lower <= std::max(1e-14 * std::abs(range.lower), 1e-150);
}
inline Bounds variable_range(const Problem& problem, Index variable) {
  return problem.variable_bounds.empty() ? Bounds{} : effective(problem.variable_bounds[variable]);
}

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
