#include "linalg/sparse_ldl.hpp"

#include <cholmod.h>

#include <algorithm>
#include <cmath>
#include <new>
#include <numeric>
#include <utility>

#include "linalg/capacity.hpp"
#include "linalg/dissection.hpp"

namespace eipa {
namespace {

/// CHOLMOD's header for a lower triangle that stays ours.
cholmod_sparse view(const Pattern& pattern) {
  cholmod_sparse matrix{};
  matrix.nrow = pattern.rows;
  matrix.ncol = pattern.columns;
  matrix.nzmax = pattern.entries();
  matrix.p = const_cast<int*>(pattern.start.data());
  matrix.i = const_cast<int*>(pattern.row.data());
  matrix.stype = -1;
  matrix.itype = CHOLMOD_INT;
  matrix.xtype = CHOLMOD_PATTERN;
  matrix.dtype = CHOLMOD_DOUBLE;
  matrix.packed = 1;
  return matrix;
}

/// Minimum degree takes quadratic time on nodes that are dense but below its own threshold of 10√n. If there are few
/// enough of those to form one dense block, this returns a threshold that orders them last.
double density_threshold(const Pattern& lower) {
  constexpr double usual = 10;
  std::vector<int> degree(lower.columns);
  for (int j = 0; j < lower.columns; ++j) degree[j] = lower.count(j);
  for (const int row : lower.row) ++degree[row];
  const double entries = lower.entries();
  const double threshold = std::max(100.0, 30 * entries / lower.columns);
  double dense = 0;
  double work = 0;
  for (const double d : degree) {
    dense += d > threshold ? 1 : 0;
    work += d > threshold ? d * d : 0;
  }
  const bool pays = work > 50 * entries && dense * dense * dense < 30 * work;
  return pays ? std::min(usual, threshold / std::sqrt(lower.columns)) : usual;
}

/// The lower triangle, with its columns unsorted, in which the nodes that get one number are merged.
Pattern merged(const Pattern& lower, const std::vector<int>& node_of, int nodes) {
  const auto for_edges = [&](const auto& visit) {
    for (int j = 0; j < lower.columns; ++j) {
      for (int k = lower.start[j]; k < lower.start[j + 1]; ++k) {
        const auto [low, high] = std::minmax(node_of[lower.row[k]], node_of[j]);
        visit(high, low);
      }
    }
  };
  Pattern graph{.rows = nodes, .columns = nodes, .start = std::vector<int>(nodes + 1), .row = {}};
  std::vector<int> next(nodes + 1);
  for_edges([&](int /*row*/, int column) { ++next[column + 1]; });
  std::partial_sum(next.begin(), next.end(), next.begin());
  graph.row.resize(next.back());
  for_edges([&](int row, int column) { graph.row[next[column]++] = row; });
  std::vector<int> last_column(nodes, -1);
  for (int j = 0, k = 0, kept = 0; j < nodes; graph.start[++j] = kept) {
    for (; k < next[j]; ++k) {
      if (std::exchange(last_column[graph.row[k]], j) != j) graph.row[kept++] = graph.row[k];
    }
  }
  graph.row.resize(graph.entries());
  return graph;
}

/// Has `order_of` order the graph in which each pair is one node.
std::vector<int> order_with_pairs(const Pattern& lower, const NodePairs& pairs, const auto& order_of) {
  if (pairs.empty()) return order_of(lower);
  std::vector<int> node_of(lower.columns, 0);
  std::vector<int> follower(lower.columns, -1);
  for (const auto& [first, second] : pairs) {
    follower[first] = second;
    node_of[second] = -1;
  }
  std::vector<int> leader;
  leader.reserve(lower.columns - pairs.size());
  for (int i = 0; i < lower.columns; ++i) {
    if (node_of[i] < 0) continue;
    node_of[i] = static_cast<int>(leader.size());
    leader.push_back(i);
  }
  for (const auto& [first, second] : pairs) node_of[second] = node_of[first];

  const std::vector<int> order = order_of(merged(lower, node_of, static_cast<int>(leader.size())));
  std::vector<int> expanded;
  expanded.reserve(lower.columns);
  for (const int node : order) {
    expanded.push_back(leader[node]);
    if (follower[leader[node]] >= 0) expanded.push_back(follower[leader[node]]);
  }
  return expanded;
}

struct Cholmod {
  Cholmod() {
    cholmod_start(&common);
    common.print = 0;
    common.nmethods = 1;
    common.method[0].ordering = CHOLMOD_GIVEN;
    common.supernodal = CHOLMOD_SUPERNODAL;
    common.zrelax[0] = 0.25;  // the usual 80% of zeros in a small supernode cost memory, and save no time
  }
  Cholmod(const Cholmod&) = delete;
  Cholmod& operator=(const Cholmod&) = delete;
  ~Cholmod() {
    cholmod_free_factor(&factor, &common);
    cholmod_finish(&common);
  }

  cholmod_common common{};
  cholmod_factor* factor = nullptr;
};

std::vector<int> minimum_degree(const Pattern& lower) {
  Cholmod cholmod;
  cholmod_sparse matrix = view(lower);
  std::vector<int> order(lower.columns);
  cholmod.common.method[0].prune_dense = density_threshold(lower);
  if (cholmod_amd(&matrix, nullptr, 0, order.data(), &cholmod.common) == 0) throw std::bad_alloc();
  return order;
}

/// Leaves the factor's entries and operations in `common`.
EliminationTree find_tree(const Pattern& lower, std::vector<int> order, cholmod_common& common) {
  const std::size_t n = order.size();
  EliminationTree tree{std::move(order), std::vector<int>(n), std::vector<int>(n)};
  std::vector<int> work(3 * n);
  cholmod_sparse matrix = view(lower);
  if (cholmod_analyze_ordering(&matrix, CHOLMOD_GIVEN, tree.order.data(), nullptr, 0, tree.parent.data(), work.data(),
                               tree.count.data(), &work[n], &work[2 * n], &common) == 0) {
    throw std::bad_alloc();
  }
  return tree;
}

Supernodes find_supernodes(const Pattern& lower, std::vector<int>& order) {
  Cholmod cholmod;
  cholmod_sparse matrix = view(lower);
  cholmod.factor = cholmod_analyze_p(&matrix, order.data(), nullptr, 0, &cholmod.common);
  if (cholmod.factor == nullptr || cholmod.factor->is_super == 0) throw std::bad_alloc();
  const cholmod_factor& factor = *cholmod.factor;
  const auto copy = [](const void* array, std::size_t size) {
    return std::vector(static_cast<const int*>(array), static_cast<const int*>(array) + size);
  };
  return {.order = copy(factor.Perm, factor.n),
          .first_column = copy(factor.super, factor.nsuper + 1),
          .first_row = copy(factor.pi, factor.nsuper + 1),
          .first_value = copy(factor.px, factor.nsuper + 1),
          .rows = copy(factor.s, factor.ssize)};
}

}  // namespace

SparseLdl::SparseLdl(const Pattern& lower, Team& team, NodePairs pairs) : team_(team), pairs_(std::move(pairs)) {
  double graph_entries = 0;
  try_order(lower, order_with_pairs(lower, pairs_, [&](const Pattern& graph) {
              graph_entries = graph.entries();
              team_.heed_limits();
              return minimum_degree(graph);
            }));

  // Many a factor is only priced, and never used. So dissection waits, and its gain is guessed.
  const double flops_an_entry = flops_ / graph_entries;
  const bool will_dissect = flops_an_entry > flops_that_repay_dissection;
  set_costs(will_dissect ? share_left_by_dissection(flops_an_entry) : 1);
  if (will_dissect) ordering_cost_ = dissected_entry_cost * graph_entries;
}

void SparseLdl::try_order(const Pattern& lower, std::vector<int> order, double allowance) {
  team_.heed_limits();
  Cholmod cholmod;
  EliminationTree tree = find_tree(lower, std::move(order), cholmod.common);
  if (cholmod.common.fl >= allowance * flops_) return;
  tree_ = std::move(tree);
  flops_ = cholmod.common.fl;
  entries_ = cholmod.common.lnz;
}

void SparseLdl::set_costs(double share) {
  const double flops = share * flops_;
  const double entries = std::sqrt(share) * entries_;
  const auto size = static_cast<double>(tree_.order.size());
  const double by_columns = 0.33 * flops + 1.5 * entries + 10 * size;
  const double by_blocks = 0.03 * flops + 7 * entries + 110 * size;
  is_supernodal_ = by_blocks < by_columns;
  factorization_cost_ = std::min(by_columns, by_blocks);
  solve_cost_ = (is_supernodal_ ? 1.6 : 1.2) * entries + (is_supernodal_ ? 15 : 4) * size;
}

const std::vector<int>& SparseLdl::complete_order(const Pattern& lower) {
  if (std::exchange(ordering_cost_, 0) > 0) {
    const auto dissect = [this](const Pattern& graph) { return nested_dissection(graph_of_symmetric(graph), team_); };
    try_order(lower, order_with_pairs(lower, pairs_, dissect));
    set_costs(1);
  }
  return tree_.order;
}

std::vector<int> SparseLdl::allocate(const Pattern& lower) {
  complete_order(lower);
  team_.heed_limits();
  constexpr std::string_view name = "the LDL' factor";
  checked_count(entries_, name);
  const double matrix_bytes = (sizeof(double) + 2 * sizeof(int)) * static_cast<double>(lower.entries());
  std::vector<int> slots;
  if (is_supernodal()) {
    Supernodes supernodes = find_supernodes(lower, tree_.order);
    team_.heed_limits();
    require_memory(sizeof(double) * static_cast<double>(supernodes.first_value.back()) + matrix_bytes, name);
    kernel_.emplace(SupernodalLdl(lower, std::move(supernodes), team_, slots));
  } else {
    constexpr double price_of_folding = 1.2;
    if (auto order = folded_order(lower, tree_, pairs_)) try_order(lower, std::move(*order), price_of_folding);
    team_.heed_limits();
    checked_count(entries_, name);
    require_memory((sizeof(double) + sizeof(int)) * entries_ + matrix_bytes, name);
    kernel_.emplace(SimplicialLdl(lower, tree_, team_, slots));
  }
  pairs_ = NodePairs();
  tree_ = {};
  pivots_.resize(lower.columns);
  return slots;
}

void SparseLdl::release() {
  if (kernel_) std::visit([](auto& kernel) { kernel.release(); }, *kernel_);
}

Vector& SparseLdl::values() {
  return std::visit([](auto& kernel) -> Vector& { return kernel.values(); }, *kernel_);
}

bool SparseLdl::factorize(std::optional<int> negative_pivots) {
  team_.heed_limits();
  assign(team_, pivots_, Vector::Ones(pivots_.size()));
  const int limit = negative_pivots.value_or(static_cast<int>(pivots_.size()));
  const auto count_negative = [&](Block block) { return (block(pivots_).array() < 0).count(); };
  return std::visit([&](auto& kernel) { return kernel.factorize(limit, pivots_); }, *kernel_) &&
         (!negative_pivots ||
          reduce_blocks(team_, pivots_.size(), Eigen::Index{0}, std::plus(), count_negative) == *negative_pivots);
}

std::vector<int> SparseLdl::pivots_between(double low, double high) const {
  std::vector<int> nodes;
  const auto has_none = [&](Block block) {
    return (block(pivots_).array() - (low + high) / 2).abs().minCoeff() > high - low;
  };
  if (all_blocks(team_, pivots_.size(), has_none)) return nodes;
  for (int node = 0; node < pivots_.size(); ++node) {
    if (low < pivots_[node] && pivots_[node] < high) nodes.push_back(node);
  }
  return nodes;
}

void SparseLdl::solve_in_place(Vector& b) {
  team_.heed_limits();
  std::visit([&](auto& kernel) { kernel.solve_in_place(b.data()); }, *kernel_);
}

}  // namespace eipa
