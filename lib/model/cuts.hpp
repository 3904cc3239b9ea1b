#pragma once

#include <span>
#include <vector>

#include "model/tape.hpp"

namespace eipa::modelling {

/// An element's formula has no more nodes than this, so it may be walked by recursion.
inline constexpr int largest_element = 128;

/// Finds, by node, where to cut the roots' formulas. A cut node is computed once, as a definition, and is a leaf to all
/// that read it. What remains is sums of small elements, and splitting them takes linear time.
std::vector<bool> find_cuts(const Tape& tape, std::span<const Id> roots);

}  // namespace eipa::modelling
