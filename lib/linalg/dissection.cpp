#include "linalg/dissection.hpp"

#include <camd.h>

#include <algorithm>
#include <iterator>
#include <new>
#include <numeric>
#include <utility>

#include "linalg/separator.hpp"

namespace eipa {
namespace {

/// Up to this size minimum degree does about as well, and sooner.
constexpr int leaf_nodes = 400;
/// A node is dense if it has this many times the mean degree, or that of a plane grid if the mean is less.
constexpr double dense_ratio = 25;
constexpr double least_side = 0.05;  // of the piece
/// The depth of a node that is in no separator.
constexpr int in_a_leaf = -1;

/// A connected part of the graph that is still to be cut.
struct Piece {
  WeightedGraph graph;
  std::vector<int> original;  // of each node
  int depth = 0;
};

/// Adds the large connected pieces that are left of `whole` without the separator. Their nodes are numbered breadth
/// first, which keeps neighbours close in memory.
void split(const Graph& whole, const std::vector<int>& original, const std::vector<Side>& side, int depth,
           std::vector<Piece>& pieces) {
  std::vector<int> number(whole.nodes(), -1);
  std::vector<int> members;
  for (int root = 0; root < whole.nodes(); ++root) {
    if (side[root] == separator || number[root] >= 0) continue;
    Piece piece{.graph = {}, .original = {}, .depth = depth};
    members.assign(1, root);
    number[root] = 0;
    for (std::size_t k = 0; k < members.size(); ++k) {
      for (const int other : whole.neighbors(members[k])) {
        if (side[other] == separator) continue;
        if (number[other] < 0) {
          number[other] = static_cast<int>(members.size());
          members.push_back(other);
        }
        piece.graph.neighbor.push_back(number[other]);
      }
      piece.graph.close_node();
      piece.original.push_back(original[members[k]]);
    }
    if (piece.graph.nodes() <= leaf_nodes) continue;
    piece.graph.weight.assign(members.size(), 1);
    pieces.push_back(std::move(piece));
  }
}

/// For each node, how many separators lie above its own.
std::vector<int> separator_depths(const Graph& graph, Team& team) {
  std::vector<int> depth(graph.nodes(), in_a_leaf);
  const auto cut_out = [&](const Graph& whole, const std::vector<int>& original, const std::vector<Side>& side,
                           int level, std::vector<Piece>& rest) {
    for (int node = 0; node < whole.nodes(); ++node) {
      if (side[node] == separator) depth[original[node]] = level;
    }
    split(whole, original, side, level + 1, rest);
  };

  // Nodes with very many neighbours would end in the first separator anyway, and hide the shape of the rest.
  const double dense_degree = dense_ratio * std::max(4.0, static_cast<double>(graph.neighbor.size()) / graph.nodes());
  std::vector<Side> dense(graph.nodes());
  for (int node = 0; node < graph.nodes(); ++node)
    dense[node] = graph.degree(node) > dense_degree ? separator : left_side;
  std::vector<int> all(graph.nodes());
  std::iota(all.begin(), all.end(), 0);
  std::vector<Piece> pieces;
  cut_out(graph, all, dense, 0, pieces);

  while (!pieces.empty()) {
    std::vector<std::vector<Piece>> rests(pieces.size());
    team.for_each(static_cast<int>(pieces.size()), [&](int k, int /*member*/) {
      team.heed_limits();
      const Piece piece = std::move(pieces[k]);
      std::minstd_rand random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp): runs must repeat
      const std::vector<Side> side = find_separator(piece.graph, random);
      // A piece that is nearly a clique has no cut worth the name. Trying again on the rest would take quadratic time.
      const auto smaller_side = std::min(std::ranges::count(side, left_side), std::ranges::count(side, right_side));
      if (static_cast<double>(smaller_side) > least_side * piece.graph.nodes())
        cut_out(piece.graph, piece.original, side, piece.depth, rests[k]);
    });
    pieces.clear();
    for (std::vector<Piece>& rest : rests) std::ranges::move(rest, std::back_inserter(pieces));
  }
  return depth;
}

}  // namespace

std::vector<int> nested_dissection(const Graph& graph, Team& team) {
  std::vector<int> order(graph.nodes());
  std::iota(order.begin(), order.end(), 0);
  if (graph.neighbor.empty()) return order;

  // Minimum degree orders the nodes within each stage: the leaves first, and the top separator last.
  std::vector<int> stage = separator_depths(graph, team);
  const int stages = *std::max_element(stage.begin(), stage.end()) + 1;
  for (int& depth : stage) depth = depth == in_a_leaf ? 0 : stages - depth;
  team.heed_limits();
  if (camd_order(graph.nodes(), graph.start.data(), graph.neighbor.data(), order.data(), nullptr, nullptr,
                 stage.data()) < CAMD_OK) {
    throw std::bad_alloc();
  }
  return order;
}

}  // namespace eipa
