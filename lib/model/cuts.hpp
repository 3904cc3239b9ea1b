#pragma once

#include <vector>

#include "base/lists.hpp"

namespace eipa::modelling {

/// How the roots' formulas fall into sums of small elements, in linear time. No element has more than 255 nodes.
struct Cuts {
  /// By node. A cut node is computed once, as a definition, and is a leaf to all that read it.
  std::vector<bool> is_cut;
  /// Terms that share a costly part, and are small enough together to be the values of one element. Each list rises,
  /// the latest come first, and some are empty.
  Lists<Id> cluster_values;
  Array<Id> clusters;  ///< By node, if there are any.

  /// no_id unless the node is one of a cluster's values.
  [[nodiscard]] Id cluster_of(Id node) const { return clusters.empty() ? no_id : clusters[node]; }
};

}  // namespace eipa::modelling
