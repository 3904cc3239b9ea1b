#pragma once

#include "io/matpower/grid.hpp"
#include "io/matpower/table.hpp"

namespace eipa::matpower {

/// The cost that a row of mpc.gencost gives, as a function of per-unit power. Throws ReadError.
[[nodiscard]] Cost cost_of(const Cells& row, double base_mva, RowNotices& notices);

}  // namespace eipa::matpower
