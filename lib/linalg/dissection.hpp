#pragma once

#include <cmath>
#include <vector>

#include "base/team.hpp"
#include "linalg/graph.hpp"

namespace eipa {

/// Nested dissection takes about as long as this many flops for each entry of the matrix. It is tried where twenty
/// factorisations that are a third cheaper would repay that.
inline constexpr double flops_that_repay_dissection = 6000;
/// The same in the cost model's units.
inline constexpr double dissected_entry_cost = 1300;

/// Of minimum degree's operations. It is fitted to grids in two and three dimensions and to sparse QPs.
inline double share_left_by_dissection(double flops_an_entry) { return std::pow(2000 / flops_an_entry, 0.27); }

/// An order of elimination in which each separator follows the two parts that it splits.
///
/// It is our own because METIS takes the process's `rand` and signal handlers, and Scotch's licence does not mix with
/// SPQR's.
std::vector<int> nested_dissection(const Graph& graph, Team& team);

}  // namespace eipa
