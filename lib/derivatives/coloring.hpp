#pragma once

#include <vector>

#include "linalg/sparse.hpp"

namespace eipa {

/// Groups the columns so that no two of a group share a row, and so one difference serves a whole group (Curtis, Powell
/// and Reid, 1974). Empty columns are left out.
std::vector<std::vector<int>> color_columns(const Pattern& pattern);

}  // namespace eipa
