#pragma once

#include "io/matpower/grid.hpp"
#include "io/matpower/statements.hpp"

namespace eipa::matpower {

/// Gives a case's fields the meaning that version 2 of MATPOWER's format does.
/// Throws ReadError, with the file and line, for wrong data and for whatever a Grid cannot express.
[[nodiscard]] Grid grid_of(const CaseFile& file);

}  // namespace eipa::matpower
