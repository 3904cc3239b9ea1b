#include "linalg/elimination_tree.hpp"

#include <algorithm>
#include <array>
#include <numeric>

namespace eipa {
namespace {

/// Below this many entries, a solve takes no longer than handing half of it to another thread.
constexpr int entries_worth_sharing = 30000;
constexpr int least_chain = 200;     // columns, from the middle up to the root
constexpr double larger_half = 0.6;  // at most, of the entries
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

enum Part : unsigned char { first_half, second_half, top };

/// The top has the columns whose subtrees are too large for a half. The subtrees under it fill the first half, the
/// largest first, and the rest make the second.
std::vector<Part> find_parts(const EliminationTree& tree, double total) {
  const std::vector<int> entries = subtree_entries(tree);
  const auto is_top = [&](int k) { return entries[k] > larger_half * total; };
  std::vector<int> roots;
  for (int k = 0; k < std::ssize(entries); ++k) {
    if (!is_top(k) && (tree.parent[k] < 0 || is_top(tree.parent[k]))) roots.push_back(k);
  }
  std::ranges::stable_sort(roots, {}, [&](int k) { return -entries[k]; });
  std::vector<Part> part(entries.size(), top);
  double filled = 0;
  for (const int k : roots) {
    part[k] = filled == 0 || filled + entries[k] <= total / 2 ? first_half : second_half;
    if (part[k] == first_half) filled += entries[k];
  }
  for (int k = static_cast<int>(part.size()) - 1; k >= 0; --k) {
    if (tree.parent[k] >= 0 && !is_top(tree.parent[k])) part[k] = part[tree.parent[k]];
  }
  return part;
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

// A row of the chain is in every column of the chain from the first that meets it up to its own. So the upper rows can
// as well go in the falling order of those first columns, which leaves the ones that reach the middle to the end.
std::optional<std::vector<int>> folded_order(const Pattern& lower, const EliminationTree& tree,
                                             const NodePairs& pairs) {
  const int n = lower.columns;
  const int total = std::reduce(tree.count.begin(), tree.count.end());
  if (total < entries_worth_sharing) return std::nullopt;
  std::vector<int> joint = subtree_entries(tree);  // becomes the column of the chain that each hangs from, if any
  const int middle =
      static_cast<int>(std::ranges::find_if(joint, [&](int sum) { return sum > total / 2; }) - joint.begin());
  if (std::ranges::count_if(joint, [&](int sum) { return sum > total / 2; }) < least_chain) return std::nullopt;
  for (int k = n - 1; k >= 0; --k) joint[k] = joint[k] > total / 2 ? k : tree.parent[k] < 0 ? 0 : joint[tree.parent[k]];

  std::vector<int> place(n);
  for (int k = 0; k < n; ++k) place[tree.order[k]] = k;
  std::vector<int> key(n);  // n - 1 less that first column, and 0 for the rows that keep their order
  for (int j = 0; j < n; ++j) {
    for (int k = lower.start[j]; k < lower.start[j + 1]; ++k) {
      const auto [column, row] = std::minmax(place[lower.row[k]], place[j]);
      if (row > middle && joint[row] == row) key[row] = std::max(key[row], n - 1 - joint[column]);
    }
  }
  for (const auto& [first, second] : pairs)
    key[place[first]] = key[place[second]] = std::max(key[place[first]], key[place[second]]);
  return sorted_by(key, tree.order);
}

Schedule::Schedule(const EliminationTree& tree) : turn(postorder_turns(tree.parent)) {
  const double total = std::reduce(tree.count.begin(), tree.count.end());
  if (total < entries_worth_sharing) return;
  const std::vector<Part> part = find_parts(tree, total);
  const auto top_columns = static_cast<double>(std::ranges::count(part, Part::top));
  if (top_columns * top_columns > greatest_top * total) return;

  second_half = static_cast<int>(std::ranges::count(part, first_half));
  top = static_cast<int>(std::ssize(turn) - static_cast<int>(top_columns));
  std::vector<int> column_at(turn.size());
  for (int k = 0; k < std::ssize(turn); ++k) column_at[turn[k]] = k;
  std::array next{0, second_half, top};
  for (const int k : column_at) turn[k] = next[part[k]]++;
}

}  // namespace eipa
