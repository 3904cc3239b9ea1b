#pragma once

#include <cstdint>
#include <vector>

#include "sensitivity/kkt_system.hpp"

namespace eipa::sensitivity {

/// The bound that holds a quantity.
enum class Side : std::uint8_t { none, lower, upper, both };

/// An interior point lies on no bound, and all its multipliers are positive. This finds which bounds hold the exact
/// solution, by Newton's steps towards it, and leaves the system factorised for those. Where the derivatives still
/// change with those steps, it moves `at` along. Throws DegenerateSolution.
std::vector<Side> find_active_set(Linearization& at, KktSystem& system);

}  // namespace eipa::sensitivity
