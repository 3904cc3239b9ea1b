#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <string_view>

#include "base/range.hpp"
#include "eipa/model.hpp"

/// Each check throws ModelError. Only then does it call `describe` for the name of the variable or constraint.
namespace eipa::modelling {

/// One number for all entries of a block, or one for each.
class Broadcast {
 public:
  Broadcast(const Numbers& numbers, std::size_t size, std::string_view what, const auto& describe)
      : entries_(numbers.each_), is_for_all_(numbers.is_for_all_) {
    if (is_for_all_ || entries_.size() == size) return;
    throw ModelError(
        fmt::format("{} has {} entries, but its {} has {} numbers", describe(), size, what, entries_.size()));
  }

  double operator[](std::size_t entry) const { return entries_[is_for_all_ ? 0 : entry]; }

 private:
  In entries_;
  bool is_for_all_;
};

void require_finite(double number, std::string_view what, const auto& describe) {
  if (!std::isfinite(number)) throw ModelError(fmt::format("{} has the {} {}", describe(), what, number));
}

void require_scale(double scale, const auto& describe) {
  if (!(scale >= 0 && scale < inf))
    throw ModelError(fmt::format("{} has the scale {}, which must be finite and not negative", describe(), scale));
}

void require_range(Bounds bounds, const auto& describe) {
  if (const auto fault = find_fault(bounds)) throw ModelError(fmt::format("{} {}", describe(), *fault));
}

/// The solver takes such a side for absent, and a row in large units would vanish unnoticed.
void require_sides(Bounds bounds, const auto& describe) {
  require_range(bounds, describe);
  for (const double side : {bounds.lower, bounds.upper}) {
    if (std::abs(side) < infinite_bound || std::isinf(side)) continue;
    throw ModelError(
        fmt::format("{} has the side {}, which is not below {}: divide the constraint, or give an infinite side",
                    describe(), side, infinite_bound));
  }
}

/// For a constraint without variables. Rounding, as in 0.1 + 0.2 == 0.3, is forgiven.
void require_holds(double value, Bounds bounds, const auto& describe) {
  if (std::abs(std::clamp(value, bounds.lower, bounds.upper) - value) <= 1e-14 * std::abs(value)) return;
  throw ModelError(fmt::format("{} has no variable and cannot hold: it asks that {} <= {} <= {}", describe(),
                               bounds.lower, value, bounds.upper));
}

}  // namespace eipa::modelling
