#pragma once

#include <vector>

namespace eipa {

/// A forest in postorder, in which each node's work must wait for that of its children.
struct WorkTree {
  std::vector<int> parent;  ///< -1 for a root.
  std::vector<double> work;
};

/// The work of the nodes before each, and the first node of each subtree.
struct SubtreeSums {
  explicit SubtreeSums(const WorkTree& tree);
  [[nodiscard]] double work(int begin, int end) const { return before[end] - before[begin]; }

  std::vector<double> before;
  std::vector<int> first;
};

/// A tree's nodes in consecutive stretches, some of which threads can take side by side.
struct Division {
  struct Stretch {
    int begin = 0;
    int end = 0;
    bool is_independent = false;  ///< It is made of whole subtrees. The others are taken in turn, after all of those.
  };

  Division() = default;
  /// One stretch, for one thread.
  explicit Division(int nodes) : stretches{{0, nodes, false}} {}
  /// Of several divisions, the one that these threads should finish first.
  Division(const WorkTree& tree, int thread_count);

  int threads = 1;  ///< That it was made for.
  std::vector<Stretch> stretches;
  std::vector<int> independent;  ///< Those stretches, the largest first.
};

}  // namespace eipa
