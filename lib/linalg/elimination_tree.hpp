#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "linalg/sparse.hpp"

namespace eipa {

/// CHOLMOD's analysis of one ordering. The parents and counts are indexed by positions in that order.
struct EliminationTree {
  std::vector<int> order;
  std::vector<int> parent;  ///< -1 for a root.
  std::vector<int> count;   ///< Of each column of L, with its diagonal.
};

/// The second node of each is eliminated right after the first.
using NodePairs = std::vector<std::pair<int, int>>;

/// A band's tree is one long chain. This is an order that eliminates it from both ends, with about the same fill.
/// Nothing for any other tree, or for a band too short to share.
std::optional<std::vector<int>> folded_order(const Pattern& lower, const EliminationTree& tree, const NodePairs& pairs);

/// When a thin factor's columns are eliminated: two halves that do not wait for each other, and then the top.
struct Schedule {
  /// Where no few columns separate two halves that are worth sharing, it is all top.
  explicit Schedule(const EliminationTree& tree);

  std::vector<int> turn;  ///< For each position in the tree's order.
  int second_half = 0;    ///< Its first turn.
  int top = 0;
};

}  // namespace eipa
