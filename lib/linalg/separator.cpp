#include "linalg/separator.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <tuple>
#include <utility>

namespace eipa {
namespace {

// These were chosen by the flops of the factors of grids in two and three dimensions, and of sparse QPs.
constexpr int coarsest_nodes = 40;
constexpr int first_cuts = 4;
/// On a graph of more than `nodes_for_rivals`, this many cuts compete up to a level `rival_ratio` times smaller.
constexpr int rivals = 4;
constexpr int nodes_for_rivals = 2000;
constexpr int rival_ratio = 15;
constexpr double heaviest_side = 0.7;  // of the whole weight
constexpr int most_passes = 10;
/// A pass gives up after this many moves without gain for each node of the separator, or after the longest patience.
constexpr int patience_per_node = 3;
constexpr int longest_patience = 1000;
/// Coarsening has stalled when it keeps more than this share of the nodes.
constexpr double stalled_share = 0.9;

struct Cut {
  std::vector<Side> side;
  std::array<int, 3> weight{};

  [[nodiscard]] int total() const { return weight[left_side] + weight[right_side] + weight[separator]; }
  /// An uneven cut leaves more to be cut later, so it must be lighter to be as good.
  [[nodiscard]] double cost() const {
    return (weight[separator] + 0.5) / ((weight[left_side] + 0.5) * (weight[right_side] + 0.5));
  }
};

/// Fiduccia and Mattheyses' local search. A node that leaves the separator for one side pulls in its neighbours from
/// the other. A pass moves nodes to one side only, the most gainful first, goes on through losses, and keeps its best.
class CutImprover {
 public:
  CutImprover(const WeightedGraph& graph, Cut& cut) : graph_(graph), cut_(cut), gain_(graph.nodes()) {
    for (int node = 0; node < graph.nodes(); ++node) {
      if (cut.side[node] == separator) members_.push_back(node);
    }
  }

  void run() {
    Side to = cut_.weight[left_side] < cut_.weight[right_side] ? left_side : right_side;
    for (int pass = 0, failures = 0; pass < most_passes && failures < 2; ++pass, to = opposite(to)) {
      failures = improve_towards(to) ? 0 : failures + 1;
    }
  }

 private:
  struct Offer {
    int gain;
    int serial;  // of equal gains the latest goes first, which keeps the moves together
    int node;

    bool operator<(const Offer& other) const { return std::tie(gain, serial) < std::tie(other.gain, other.serial); }
  };

  static Side opposite(Side side) { return side == left_side ? right_side : left_side; }

  bool improve_towards(Side to) {
    offers_.clear();
    serial_ = 0;
    moves_.clear();
    for (const int node : members_) {
      gain_[node] = graph_.weight[node];
      for (const int other : graph_.neighbors(node)) {
        if (cut_.side[other] == opposite(to)) gain_[node] -= graph_.weight[other];
      }
      offer(node);
    }
    const int patience = std::min(patience_per_node * static_cast<int>(members_.size()), longest_patience);
    double least_cost = cut_.cost();
    std::size_t kept_moves = 0;
    for (int fruitless = 0; fruitless < patience && !offers_.empty();) {
      std::pop_heap(offers_.begin(), offers_.end());
      const Offer best = offers_.back();
      offers_.pop_back();
      if (cut_.side[best.node] != separator || best.gain != gain_[best.node]) continue;  // a later offer replaced it
      if (cut_.weight[to] + graph_.weight[best.node] > heaviest_side * cut_.total()) break;
      release(best.node, to);
      ++fruitless;
      if (cut_.cost() < least_cost) {
        least_cost = cut_.cost();
        kept_moves = moves_.size();
        fruitless = 0;
      }
    }
    keep_only(kept_moves);
    return kept_moves > 0;
  }

  void release(int node, Side to) {
    move(node, to);
    const Side from = opposite(to);
    for (const int pulled : graph_.neighbors(node)) {
      if (cut_.side[pulled] != from) continue;
      move(pulled, separator);
      gain_[pulled] = graph_.weight[pulled];
      for (const int other : graph_.neighbors(pulled)) {
        if (cut_.side[other] == from) gain_[pulled] -= graph_.weight[other];
        if (cut_.side[other] != separator) continue;
        gain_[other] += graph_.weight[pulled];
        offer(other);
      }
      offer(pulled);
    }
  }

  void offer(int node) {
    offers_.push_back({gain_[node], ++serial_, node});
    std::push_heap(offers_.begin(), offers_.end());
  }

  void move(int node, Side to) {
    moves_.emplace_back(node, cut_.side[node]);
    place(node, to);
  }

  void place(int node, Side to) {
    cut_.weight[cut_.side[node]] -= graph_.weight[node];
    cut_.weight[to] += graph_.weight[node];
    cut_.side[node] = to;
  }

  void keep_only(std::size_t count) {
    for (; moves_.size() > count; moves_.pop_back()) place(moves_.back().first, moves_.back().second);
    for (const auto& [node, from] : moves_) {
      if (from != separator) members_.push_back(node);
    }
    std::erase_if(members_, [&](int node) { return cut_.side[node] != separator; });
  }

  const WeightedGraph& graph_;
  Cut& cut_;
  std::vector<int> members_;  // of the separator
  std::vector<int> gain_;     // by how much the separator gets lighter if the node leaves it
  std::vector<Offer> offers_;
  std::vector<std::pair<int, Side>> moves_;  // each node with the side that it came from
  int serial_ = 0;
};

/// Grows the left side breadth first from one node, up to half the weight. The front is the separator.
Cut grow_from(const WeightedGraph& graph, int seed) {
  Cut cut{.side = std::vector<Side>(graph.nodes(), right_side),
          .weight = {0, std::accumulate(graph.weight.begin(), graph.weight.end(), 0), 0}};
  std::vector<int> front;
  const auto advance = [&](int node, Side to) {
    cut.weight[cut.side[node]] -= graph.weight[node];
    cut.weight[to] += graph.weight[node];
    cut.side[node] = to;
    if (to == separator) front.push_back(node);
  };
  advance(seed, separator);
  for (std::size_t k = 0; k < front.size() && cut.weight[left_side] < cut.weight[right_side]; ++k) {
    advance(front[k], left_side);
    for (const int other : graph.neighbors(front[k])) {
      if (cut.side[other] == right_side) advance(other, separator);
    }
  }
  return cut;
}

template <typename Attempt>
Cut best_of(int count, const Attempt& attempt) {
  Cut best = attempt();
  for (int k = 1; k < count; ++k) {
    Cut cut = attempt();
    if (cut.cost() < best.cost()) best = std::move(cut);
  }
  return best;
}

/// Coarsens the graph to about `nodes` nodes, lets `cut_coarse` cut that, and refines the cut on the way back.
template <typename CutCoarse>
Cut cut_through_levels(const WeightedGraph& graph, int nodes, std::minstd_rand& random, const CutCoarse& cut_coarse) {
  const double total = std::accumulate(graph.weight.begin(), graph.weight.end(), 0.0);
  const int heaviest = static_cast<int>(std::ceil(1.5 * total / coarsest_nodes));
  std::vector<Coarsening> levels;
  const auto coarsest = [&]() -> const WeightedGraph& { return levels.empty() ? graph : levels.back().graph; };
  while (coarsest().nodes() > nodes) {
    Coarsening next = coarsen(coarsest(), heaviest, random);
    if (next.graph.nodes() > stalled_share * coarsest().nodes()) break;
    levels.push_back(std::move(next));
  }
  Cut cut = cut_coarse(coarsest());
  while (!levels.empty()) {
    const std::vector<Side> coarse_side = std::exchange(cut.side, {});
    cut.side.reserve(levels.back().node_of.size());
    for (const int node : levels.back().node_of) cut.side.push_back(coarse_side[node]);
    levels.pop_back();
    CutImprover(coarsest(), cut).run();
  }
  return cut;
}

}  // namespace

std::vector<Side> find_separator(const WeightedGraph& graph, std::minstd_rand& random) {
  const auto cut_directly = [&](const WeightedGraph& tiny) {
    return best_of(first_cuts, [&] {
      Cut cut = grow_from(tiny, static_cast<int>(random() % tiny.nodes()));
      CutImprover(tiny, cut).run();
      return cut;
    });
  };
  // The coarse levels decide a cut's shape, and cost little, so several cuts compete on them.
  const auto cut_several_ways = [&](const WeightedGraph& coarse) {
    return best_of(graph.nodes() > nodes_for_rivals ? rivals : 1,
                   [&] { return cut_through_levels(coarse, coarsest_nodes, random, cut_directly); });
  };
  return cut_through_levels(graph, std::max(graph.nodes() / rival_ratio, coarsest_nodes), random, cut_several_ways)
      .side;
}

}  // namespace eipa
