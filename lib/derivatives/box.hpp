#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/vector.hpp"

namespace eipa {

/// The variables' bounds, which no difference may leave. An absent one is infinite.
struct Box {
  Vector lower;
  Vector upper;

  /// Two values of variable j whose difference is `width`. They are centred on x where there is room. Otherwise one of
  /// them is x, since a function may have no value on the bound itself.
  [[nodiscard]] std::pair<double, double> straddle(Eigen::Index j, double x, double width) const {
    const double half = std::abs(width) / 2;
    const double below = x - lower[j];
    const double above = upper[j] - x;
    const double share_above = std::min(below, above) > half ? 1 : above > below ? 2 : 0;
    const double high = std::min(x + share_above * half, upper[j]);
    const double low = std::max(x - (2 - share_above) * half, lower[j]);
    return width > 0 ? std::pair(high, low) : std::pair(low, high);
  }
};

}  // namespace eipa
