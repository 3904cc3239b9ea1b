#include "linalg/elimination_tree.hpp"

#include <algorithm>
#include <array>
#include <numeric>

namespace eipa {
namespace {

/// Below this many entries, a solve takes no longer than handing half of it to another thread.
constexpr int entries_worth_halving = 30000;
constexpr int least_chain = 200;         // columns, from the middle up to the root
constexpr double largest_subtree = 0.6;  // under the top, as a share of the entries
/// Each half's window has a square for the top's rows, which must stay this small beside the factor.
constexpr double greatest_top = 1.0 / 16;

/// The factor's entries in each subtree.
std::vector<int> subtree_entries(const EliminationTree& tree) {
  std::vector<int> entries = tree.count;
  for (std::size_t k = 0; k < entries.size(); ++k) {
    if (tree.parent[k] >= 0) entries[tree.parent[k]] += entries[k];
  }
  return entries;
}

/// Subtree by subtree, the largest child first. Then at most log₂ n columns at once have finished children and wait for
/// others, which keeps the window small.
std::vector<int> postorder_turns(const std::vector<int>& parent) {
  const int n = static_cast<int>(parent.size());
  std::vector<int> size(n, 1);
  std::vector<int> largest_child(n, -1);
  for (int k = 0; k < n; ++k) {
    if (parent[k] < 0) continue;
    size[parent[k]] += size[k];
    int& largest = largest_child[parent[k]];
    if (largest < 0 || size[k] > size[largest]) largest = k;
  }
  std::vector<int> turn(n);
  std::vector<int> end(n);  // of the turns that are still free for the smaller children
  for (int k = n - 1, end_for_roots = n; k >= 0; --k) {
    const int above = parent[k];
    if (above >= 0 && largest_child[above] == k) {
      turn[k] = turn[above] - size[above] + size[k];
    } else {
      int& free = above >= 0 ? end[above] : end_for_roots;
      turn[k] = free - 1;
      free -= size[k];
    }
    end[k] = turn[k];
  }
  return turn;
}

enum Half : unsigned char { in_first_half, in_second_half, in_top };

/// The top has the columns whose subtrees are too large for a half. The subtrees under it fill the first half, the
/// largest first, and the rest make the second.
std::vector<Half> find_sides(const EliminationTree& tree, double total) {
  const std::vector<int> entries = subtree_entries(tree);
  const auto is_top = [&](int k) { return entries[k] > largest_subtree * total; };
  std::vector<int> roots;
  for (int k = 0; k < std::ssize(entries); ++k) {
    if (!is_top(k) && (tree.parent[k] < 0 || is_top(tree.parent[k]))) roots.push_back(k);
  }
  std::ranges::stable_sort(roots, {}, [&](int k) { return -entries[k]; });
  std::vector<Half> side(entries.size(), in_top);
  double filled = 0;
  for (const int k : roots) {
    side[k] = filled == 0 || filled + entries[k] <= total / 2 ? in_first_half : in_second_half;
    if (side[k] == in_first_half) filled += entries[k];
  }
  for (int k = static_cast<int>(side.size()) - 1; k >= 0; --k) {
    if (tree.parent[k] >= 0 && !is_top(tree.parent[k])) side[k] = side[tree.parent[k]];
  }
  return side;
}

/// The items in the order of their keys, which are below their number. Equal ones keep their order.
std::vector<int> sorted_by(const std::vector<int>& keys, const std::vector<int>& items) {
  std::vector<int> next(keys.size() + 1);
  for (const int key : keys) ++next[key + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  std::vector<int> sorted(items.size());
  for (std::size_t k = 0; k < items.size(); ++k) sorted[next[keys[k]]++] = items[k];
  return sorted;
}

}  // namespace

// The chain runs from the middle, which has half of the entries under it, up to the root. In L, a row of the chain has
// an entry in each of the chain's columns from the first that meets it up to the diagonal. Intervals can be eliminated
// without new fill by their rising ends, as now, or by their falling starts. So the chain is taken that other way,
// after all the rest, and the rows that reach down to the middle come last.
std::optional<std::vector<int>> folded_order(const Pattern& lower, const EliminationTree& tree,
                                             const NodePairs& pairs) {
  const int n = lower.columns;
  const int total = std::reduce(tree.count.begin(), tree.count.end());
  if (total < entries_worth_halving) return std::nullopt;
  std::vector<int> joint = subtree_entries(tree);  // becomes the column of the chain that each hangs from, if any
  const int middle =
      static_cast<int>(std::ranges::find_if(joint, [&](int sum) { return sum > total / 2; }) - joint.begin());
  if (std::ranges::count_if(joint, [&](int sum) { return sum > total / 2; }) < least_chain) return std::nullopt;
  for (int k = n - 1; k >= 0; --k) joint[k] = joint[k] > total / 2 ? k : tree.parent[k] < 0 ? 0 : joint[tree.parent[k]];

  std::vector<int> position(n);
  for (int k = 0; k < n; ++k) position[tree.order[k]] = k;
  std::vector<int> key(n);  // greater for an earlier start, and 0 for the rest
  for (int j = 0; j < n; ++j) {
    for (int k = lower.start[j]; k < lower.start[j + 1]; ++k) {
      const auto [column, row] = std::minmax(position[lower.row[k]], position[j]);
      if (row > middle && joint[row] == row) key[row] = std::max(key[row], n - 1 - joint[column]);
    }
  }
  for (const auto& [first, second] : pairs)
    key[position[first]] = key[position[second]] = std::max(key[position[first]], key[position[second]]);
  return sorted_by(key, tree.order);
}

Schedule::Schedule(const EliminationTree& tree) : turn(postorder_turns(tree.parent)) {
  const double total = std::reduce(tree.count.begin(), tree.count.end());
  if (total < entries_worth_halving) return;
  const std::vector<Half> side = find_sides(tree, total);
  const auto top_columns = static_cast<double>(std::ranges::count(side, in_top));
  if (top_columns * top_columns > greatest_top * total) return;

  second_half = static_cast<int>(std::ranges::count(side, in_first_half));
  top = static_cast<int>(turn.size()) - static_cast<int>(top_columns);
  std::vector<int> column_at(turn.size());
  for (int k = 0; k < std::ssize(turn); ++k) column_at[turn[k]] = k;
  std::array next{0, second_half, top};
  for (const int k : column_at) turn[k] = next[side[k]]++;
}

}  // namespace eipa
