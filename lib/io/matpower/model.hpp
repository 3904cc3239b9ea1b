#pragma once

#include "eipa/problem.hpp"
#include "io/matpower/grid.hpp"

namespace eipa::matpower {

/// AC optimal power flow in polar voltages, with exact sparse derivatives. docs/opf.md states it.
/// The problem keeps a copy of what it needs of the grid. Throws ReadError.
[[nodiscard]] Problem optimal_power_flow(const Grid& grid);

}  // namespace eipa::matpower
