#include "linalg/front_tree.hpp"

#include <algorithm>
#include <iterator>
#include <span>

namespace eipa {
namespace {

constexpr int least_chain_of_fronts = 200;  // fronts, from the middle up to the root
/// What an entry of R costs in the assembly and in the products with Q, where its arithmetic costs its front's width.
constexpr double front_overhead = 100;

/// From the front whose subtree has half of the work, up to its root.
std::vector<int> upper_chain(const WorkTree& tree, const SubtreeSums& sums) {
  const int fronts = static_cast<int>(tree.parent.size());
  int middle = 0;
  while (middle < fronts && sums.work(sums.first[middle], middle + 1) < sums.before.back() / 2) ++middle;
  std::vector<int> chain;
  for (int f = middle; f >= 0 && f < fronts; f = tree.parent[f]) chain.push_back(f);
  return chain;
}

/// Puts each front's columns in the order in which the fronts have them as pivots.
void sort_columns(FrontTree& tree, int column_count) {
  std::vector<int> turn(column_count);
  auto columns = tree.columns.end();
  for (std::size_t f = tree.fronts.size(); f-- > 0;) {
    const FrontTree::Front front = tree.fronts[f];
    columns -= front.width;
    for (int k = front.pivots - 1; k >= 0; --k) turn[columns[k]] = --column_count;
    std::ranges::sort(columns + front.pivots, columns + front.width, {}, [&](int column) { return turn[column]; });
  }
}

}  // namespace

WorkTree FrontTree::work() const {
  WorkTree tree{std::vector<int>(fronts.size(), -1), std::vector<double>(fronts.size())};
  std::vector<int> waiting;
  for (int f = 0; f < std::ssize(fronts); ++f) {
    tree.work[f] = fronts[f].r_entries() * (fronts[f].width + front_overhead);
    for (int child = 0; child < fronts[f].children; ++child, waiting.pop_back()) tree.parent[waiting.back()] = f;
    waiting.push_back(f);
  }
  return tree;
}

FrontTree folded(FrontTree tree, int column_count) {
  const WorkTree work = tree.work();
  const SubtreeSums sums(work);
  const std::vector<int>& first = sums.first;
  const std::vector<int> chain = upper_chain(work, sums);
  if (std::ssize(chain) < least_chain_of_fronts) return tree;

  std::vector<int> start(tree.fronts.size() + 1);
  for (std::size_t f = 0; f < tree.fronts.size(); ++f) start[f + 1] = start[f] + tree.fronts[f].width;
  const auto columns_of = [&](int f) { return std::span(tree.columns).subspan(start[f], tree.fronts[f].width); };
  FrontTree result;
  result.fronts.reserve(tree.fronts.size());
  result.columns.reserve(tree.columns.size());
  const auto keep = [&](int begin, int end) {
    result.fronts.insert(result.fronts.end(), tree.fronts.begin() + begin, tree.fronts.begin() + end);
    result.columns.insert(result.columns.end(), tree.columns.begin() + start[begin], tree.columns.begin() + start[end]);
  };
  keep(0, first[chain.back()]);
  keep(chain.back() + 1, static_cast<int>(tree.fronts.size()));

  // Going down the chain, each front becomes the child of the next, and eliminates the columns which that one lacks.
  std::vector<int> passed_on_by(column_count, -1);
  for (std::size_t k = chain.size(); k-- > 0;) {
    const int f = chain[k];
    FrontTree::Front front = tree.fronts[f];
    if (k + 1 < chain.size()) ++front.children;
    if (k > 0) {
      --front.children;
      keep(first[f], first[chain[k - 1]]);
      keep(chain[k - 1] + 1, f);
      for (const int column : columns_of(chain[k - 1])) passed_on_by[column] = f;
    } else {
      keep(first[f], f);
    }
    const std::span<const int> columns = columns_of(f);
    const auto is_pivot = [&](int column) { return passed_on_by[column] != f; };
    front.pivots = static_cast<int>(std::ranges::count_if(columns, is_pivot));
    std::copy_if(columns.rbegin(), columns.rend(), std::back_inserter(result.columns), is_pivot);
    std::ranges::remove_copy_if(columns, std::back_inserter(result.columns), is_pivot);
    result.fronts.push_back(front);
  }
  sort_columns(result, column_count);
  return result;
}

}  // namespace eipa
