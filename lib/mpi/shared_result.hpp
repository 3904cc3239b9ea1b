#pragma once

#include "eipa/result.hpp"
#include "mpi/ranks.hpp"

namespace eipa::mpi {

/// Gives every rank the first one's result, but for its exception. If one has no room for the point, all get the
/// status `out_of_memory`, and only the first keeps the point.
void share_result(const Ranks& ranks, Result& result);

}  // namespace eipa::mpi
