#pragma once

#include <vector>

#include "linalg/division.hpp"

namespace eipa {

/// The outcome of a QR's analysis, in which every front comes straight after the subtrees of its children.
struct FrontTree {
  struct Front {
    int pivots;  ///< Its first columns, which no later front has.
    int width;
    int children;

    [[nodiscard]] double r_entries() const { return pivots * (width - (pivots - 1) / 2.0); }
  };

  [[nodiscard]] WorkTree work() const;

  std::vector<Front> fronts;
  std::vector<int> columns;  ///< Those of each front in turn, in the order of their elimination.
};

/// A band's tree is one long chain, which only one thread can follow. This makes its middle the root, so that the band
/// is eliminated from both ends. Each front keeps its columns, so there is no more fill. Other trees stay as they are.
FrontTree folded(FrontTree tree, int column_count);

}  // namespace eipa
