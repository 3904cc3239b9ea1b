#include "linalg/supernodal_ldl.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <type_traits>
#include <utility>

#include "base/blocks.hpp"
#include "linalg/dense.hpp"
#include "linalg/kernels.hpp"
#include "linalg/simd.hpp"

namespace eipa {
namespace {

using Supernode = SupernodalLdl::Supernode;

constexpr int strip = 96;  // columns updated by one matrix product; it also bounds the work above the diagonal
constexpr int task_width = 2 * strip;
constexpr double flops_worth_sharing = 1e7;
constexpr double overhead = 30;  // of an entry that is updated, in multiplications
constexpr int panel = 8;         // columns factorised without one

double* column(const Supernode& block, int j) { return block.values + static_cast<std::ptrdiff_t>(j) * block.height; }

/// target -= L(row.., columns) D L(row..row + width, columns)', for the columns [first, last) of the block.
void subtract_outer_product(const Supernode& block, int first, int last, int row, int width, double* scaled,
                            double* target, int stride) {
  const int height = block.height - row;
  if ((last - first) * width * height < 600 || last - first == 1) {
    return vectorized([=]<typename>() {
      for (int j = 0; j < width; ++j) {
        for (int k = first; k < last; ++k) {
          const double* l = column(block, k) + row + j;
          subtract(l[0] * column(block, k)[k], l, target + static_cast<std::ptrdiff_t>(j) * stride + j, height - j);
        }
      }
    });
  }
  for (int k = first; k < last; ++k) {
    const double* l = column(block, k);
    for (int j = 0; j < width; ++j) scaled[(k - first) * width + j] = l[row + j] * l[k];
  }
  subtract_product_transposed(height, width, last - first, column(block, first) + row, block.height, scaled, target,
                              stride);
}

EIPA_INLINE void factorize_panel(const Supernode& block, int first, int last) {
  for (int j = first; j < last; ++j) {
    double* own = column(block, j);
    for (int k = first; k < j; ++k) {
      const double* l = column(block, k);
      subtract(l[j] * l[k], l + j, own + j, block.height - j);
    }
    own[j] = nonzero_pivot(own[j]);
    const double inverse = 1 / own[j];
    for (int i = j + 1; i < block.height; ++i) own[i] *= inverse;
  }
}

/// Halving puts nearly all the work into large matrix products. `for_each(count, task)` runs `task(index, room)`.
template <typename ForEach>
void factorize_columns(const Supernode& block, int first, int last,
                       const ForEach& for_each) {  // NOLINT(misc-no-recursion)
  if (last - first <= panel) return vectorized([&]<typename>() { factorize_panel(block, first, last); });
  const int middle = first + (last - first) / 2;
  factorize_columns(block, first, middle, for_each);
  for_each((last - middle + strip - 1) / strip, [&](int index, auto& room) {
    const int j = middle + index * strip;
    subtract_outer_product(block, first, middle, j, std::min(strip, last - j), room.scaled.data(), column(block, j) + j,
                           block.height);
  });
  factorize_columns(block, middle, last, for_each);
}

/// Counts a finished block's negative pivots. False as soon as one is not finite, or they are too many.
bool check_pivots(const Supernode& block, int& negatives_allowed, const auto& note) {
  for (int j = 0; j < block.width; ++j) {
    const double pivot = column(block, j)[j];
    note(block.rows[j], pivot);
    if (!std::isfinite(pivot) || (pivot < 0 && --negatives_allowed < 0)) return false;
  }
  return true;
}

/// Calls `work(count)` with a constant, which is at most `group_size`.
EIPA_INLINE void with_constant(int count, const auto& work) {
  if (count == 1) return work(std::integral_constant<int, 1>());
  if (count == 2) return work(std::integral_constant<int, 2>());
  if (count == 3) return work(std::integral_constant<int, 3>());
  work(std::integral_constant<int, group_size>());
}

/// The forward substitution with `Count` columns from this one on, for the rows from `begin` up to `end`. Those are all
/// below the supernode's own, or begin at 0. `at(i)` is the number for its row i.
template <int Count>
EIPA_INLINE void forward_columns(const Supernode& block, int first, int begin, int end, const auto& at) {
  const double* __restrict l = column(block, first);
  const std::ptrdiff_t height = block.height;
  std::array<double, Count> x;
  for (int j = 0; j < Count; ++j) {
    x[j] = at(first + j);
    if (begin > 0) continue;
    for (int k = 0; k < j; ++k) x[j] -= l[k * height + first + j] * x[k];
    at(first + j) = x[j];
  }
  for (int i = std::max(first + Count, begin); i < end; ++i) {
    double rest = at(i);
    for (int k = 0; k < Count; ++k) rest -= l[k * height + i] * x[k];
    at(i) = rest;
  }
}

/// The back substitution, which divides by the pivots too.
template <typename Group, int Count>
EIPA_INLINE void back_columns(const Supernode& block, int first, const auto& at) {
  const double* l = column(block, first);
  const std::ptrdiff_t height = block.height;
  std::array<double, Count> sums{};
  int i = first + Count;
  if (i + group_size <= height) {
    std::array<Group, Count> lanes{};
    for (; i + group_size <= height; i += group_size) {
      const Group x = Group::of(at(i), at(i + 1), at(i + 2), at(i + 3));
      for (int k = 0; k < Count; ++k) {
        const double* entries = l + k * height + i;
        lanes[k] += Group::of(entries[0], entries[1], entries[2], entries[3]) * x;
      }
    }
    for (int k = 0; k < Count; ++k) sums[k] = lanes[k].sum();
  }
  for (; i < height; ++i) {
    for (int k = 0; k < Count; ++k) sums[k] += l[k * height + i] * at(i);
  }
  for (int j = Count - 1; j >= 0; --j) {
    const double x = at(first + j) = at(first + j) / l[j * height + first + j] - sums[j];
    for (int k = 0; k < j; ++k) sums[k] += l[k * height + first + j] * x;
  }
}

// Both substitutions take four columns at once. A block that has no more than that is not worth gathering.
EIPA_INLINE void substitute_forward(const Supernode& block, int begin, int end, double* local, double* b) {
  if (block.width <= group_size) {
    const auto in_b = [&](int i) -> double& { return b[block.rows[i]]; };
    return with_constant(block.width, [&](auto count) { forward_columns<count>(block, 0, begin, end, in_b); });
  }
  const auto gathered = [local](int i) -> double& { return local[i]; };
  if (begin > 0) std::copy_n(b + block.rows[0], block.width, local);
  for (int i = begin; i < end; ++i) local[i] = b[block.rows[i]];
  for (int j = 0; j < block.width; j += group_size)
    with_constant(block.width - j, [&](auto count) { forward_columns<count>(block, j, begin, end, gathered); });
  for (int i = begin; i < end; ++i) b[block.rows[i]] = local[i];
}

template <typename Group>
EIPA_INLINE void substitute_back(const Supernode& block, double* local, double* b) {
  if (block.width <= group_size) {
    const auto in_b = [&](int i) -> double& { return b[block.rows[i]]; };
    return with_constant(block.width, [&](auto count) { back_columns<Group, count>(block, 0, in_b); });
  }
  const auto gathered = [local](int i) -> double& { return local[i]; };
  for (int i = 0; i < block.height; ++i) local[i] = b[block.rows[i]];
  for (int j = (block.width - 1) / group_size * group_size; j >= 0; j -= group_size)
    with_constant(block.width - j, [&](auto count) { back_columns<Group, count>(block, j, gathered); });
  std::copy_n(local, block.width, b + block.rows[0]);
}

}  // namespace

SupernodalLdl::SupernodalLdl(const Pattern& lower, Supernodes supernodes, Team& team, std::vector<int>& slots)
    : team_(team),
      supernodes_(std::move(supernodes)),
      count_(static_cast<int>(supernodes_.first_column.size()) - 1),
      permuted_rhs_(lower.columns) {
  std::vector<int> place(lower.columns);
  for (int k = 0; k < lower.columns; ++k) place[supernodes_.order[k]] = k;
  std::vector<Position> positions(lower.entries());
  for (int j = 0; j < lower.columns; ++j) {
    for (int k = lower.start[j]; k < lower.start[j + 1]; ++k) {
      const auto [low, high] = std::minmax(place[lower.row[k]], place[j]);
      positions[k] = {high, low};
    }
  }
  Assembly permuted = assemble(lower.rows, lower.columns, positions);
  permuted_ = std::move(permuted.pattern);
  slots = std::move(permuted.slot);
  values_.resize(lower.entries());
  factor_.resize(supernodes_.first_value.back());
  plan_updates();
}

void SupernodalLdl::plan_updates() {
  std::vector<int> supernode_of(permuted_.columns);
  for (int s = 0; s < count_; ++s) std::fill_n(supernode_of.begin() + supernodes_.first_column[s], block(s).width, s);
  const auto for_updates = [&](const auto& visit) {
    for (int s = count_ - 1; s >= 0; --s) {
      const Supernode source = block(s);
      for (int begin = source.width, end = begin; begin < source.height; begin = end) {
        const int target = supernode_of[source.rows[begin]];
        while (end < source.height && supernode_of[source.rows[end]] == target) ++end;
        visit(target, Update{s, begin, end}, source);
      }
    }
  };
  first_update_.assign(count_ + 1, 0);
  tree_ = {std::vector<int>(count_, -1), std::vector<double>(count_)};
  for_updates([&](int target, const Update& update, const Supernode& source) {
    ++first_update_[target];
    if (update.begin == source.width) tree_.parent[update.source] = target;
    tree_.work[target] += (source.width + overhead) * (update.end - update.begin) * (source.height - update.begin);
  });
  std::partial_sum(first_update_.begin(), first_update_.end(), first_update_.begin());
  updates_.resize(first_update_.back());
  for_updates([&](int target, const Update& update, const Supernode& /*source*/) {
    updates_[--first_update_[target]] = update;
  });
  for (int s = 0; s < count_; ++s)
    tree_.work[s] += (block(s).width / 2.0 + overhead) * block(s).width * block(s).height;
}

void SupernodalLdl::divide() {
  const bool is_shared = team_.size() > 1 && std::reduce(tree_.work.begin(), tree_.work.end()) > flops_worth_sharing;
  division_ = is_shared ? Division(tree_, team_.size()) : Division(count_);
  division_.threads = team_.size();
  benches_.assign(team_.size(), {});
}

SupernodalLdl::Bench& SupernodalLdl::bench(int member) {
  Bench& own = benches_[member];
  if (own.product.size() > 0) return own;
  int tallest = 0;
  for (int s = 0; s < count_; ++s) tallest = std::max(tallest, block(s).height);
  own.local_row.resize(permuted_.columns);
  own.places.resize(tallest);
  own.scaled.resize(static_cast<Eigen::Index>(strip) * tallest);
  own.product.resize(static_cast<Eigen::Index>(strip) * tallest);
  return own;
}

SupernodalLdl::Supernode SupernodalLdl::block(int supernode) {
  return {.values = factor_.data() + supernodes_.first_value[supernode],
          .rows = &supernodes_.rows[supernodes_.first_row[supernode]],
          .height = supernodes_.first_row[supernode + 1] - supernodes_.first_row[supernode],
          .width = supernodes_.first_column[supernode + 1] - supernodes_.first_column[supernode]};
}

bool SupernodalLdl::factorize(int negative_limit, Vector& pivots) {
  factor_.resize(supernodes_.first_value.back());
  if (benches_.empty() || division_.threads != team_.size()) divide();
  team_.for_each(static_cast<int>(division_.independent.size()), [&](int index, int member) {
    const Division::Stretch stretch = division_.stretches[division_.independent[index]];
    for (int s = stretch.begin, allowed = negative_limit; s < stretch.end; ++s) {
      compute(s, member, nullptr);
      if (!check_pivots(block(s), allowed, [](int /*row*/, double /*pivot*/) {})) return;
    }
  });
  // The pivots are read in their order, so that it gives up where one thread would.
  const auto note = [&](int row, double pivot) { pivots[supernodes_.order[row]] = pivot; };
  for (const Division::Stretch& stretch : division_.stretches) {
    for (int s = stretch.begin; s < stretch.end; ++s) {
      if (!stretch.is_independent) compute(s, 0, &team_);
      if (!check_pivots(block(s), negative_limit, note)) return false;
    }
  }
  return true;
}

void SupernodalLdl::compute(int supernode, int member, Team* team) {
  const Supernode own = block(supernode);
  const auto for_each = [&](int count, const auto& task) {
    const auto run = [&](int index, int on) {
      if (own.height > strip) team_.heed_limits();
      task(index, bench(on));
    };
    if (team != nullptr) return team->for_each(count, run);
    for (int index = 0; index < count; ++index) run(index, member);
  };
  int* local_row = bench(member).local_row.data();
  for (int i = 0; i < own.height; ++i) local_row[own.rows[i]] = i;
  for_each((own.width + task_width - 1) / task_width, [&](int index, Bench& room) {
    assemble_columns(supernode, index * task_width, std::min((index + 1) * task_width, own.width), local_row, room);
  });
  factorize_columns(own, 0, own.width, for_each);
}

/// Sets the columns [first, last) of a supernode to the matrix's, less what its descendants owe them.
void SupernodalLdl::assemble_columns(int supernode, int first, int last, const int* local_row, Bench& room) {
  const Supernode target = block(supernode);
  std::fill(column(target, first), column(target, last), 0.0);
  for (int j = first; j < last; ++j) {
    for (int k = permuted_.start[target.rows[j]]; k < permuted_.start[target.rows[j] + 1]; ++k)
      column(target, j)[local_row[permuted_.row[k]]] = values_[k];
  }
  int* places = room.places.data();
  for (int u = first_update_[supernode]; u < first_update_[supernode + 1]; ++u) {
    const Supernode source = block(updates_[u].source);
    int begin = updates_[u].begin;
    int end = updates_[u].end;
    while (begin < end && source.rows[begin] < target.rows[first]) ++begin;
    while (begin < end && source.rows[end - 1] > target.rows[last - 1]) --end;
    if (begin == end) continue;
    for (int i = begin; i < source.height; ++i) places[i] = local_row[source.rows[i]];

    for (int row = begin; row < end; row += strip) {
      const int width = std::min(strip, end - row);
      const int height = source.height - row;
      if (places[source.height - 1] - places[row] == height - 1) {  // no gaps, so it can go straight in
        subtract_outer_product(source, 0, source.width, row, width, room.scaled.data(),
                               column(target, places[row]) + places[row], target.height);
        continue;
      }
      std::fill_n(room.product.data(), width * height, 0.0);
      subtract_outer_product(source, 0, source.width, row, width, room.scaled.data(), room.product.data(), height);
      for (int j = 0; j < width; ++j) {
        double* into = column(target, places[row + j]);
        const double* from = room.product.data() + static_cast<std::ptrdiff_t>(j) * height;
        for (int i = j; i < height; ++i) into[places[row + i]] += from[i];
      }
    }
  }
}

void SupernodalLdl::solve_in_place(double* b) {
  const std::vector<int>& order = supernodes_.order;
  double* permuted = permuted_rhs_.data();
  for_blocks(team_, std::ssize(order), [&](Block part) {
    for (int k = part.begin; k < part.end; ++k) permuted[k] = b[order[k]];
  });
  // Going forward, subtrees add to the same rows of their ancestors. They leave those rows to one thread, which takes
  // the terms in the order that it would have had alone.
  const auto go_forward = [&](const Division::Stretch& stretch, bool is_rest, int member) {
    const int end_column = stretch.is_independent ? supernodes_.first_column[stretch.end] : permuted_.columns;
    vectorized([&, room = bench(member).product.data()]<typename>() {
      for (int s = stretch.begin; s < stretch.end; ++s) {
        const Supernode own = block(s);
        int inside = own.height;
        while (own.rows[inside - 1] >= end_column) --inside;
        if (!is_rest || inside < own.height)
          substitute_forward(own, is_rest ? inside : 0, is_rest ? own.height : inside, room, permuted);
      }
    });
  };
  const auto for_independent = [&](const auto& task) {
    team_.for_each(static_cast<int>(division_.independent.size()),
                   [&](int index, int member) { task(division_.stretches[division_.independent[index]], member); });
  };
  for_independent([&](const Division::Stretch& stretch, int member) { go_forward(stretch, false, member); });
  for (const Division::Stretch& stretch : division_.stretches) go_forward(stretch, stretch.is_independent, 0);

  const auto go_back = [&](const Division::Stretch& stretch, int member) {
    vectorized([&, room = bench(member).product.data()]<typename Group>() {
      for (int s = stretch.end - 1; s >= stretch.begin; --s) substitute_back<Group>(block(s), room, permuted);
    });
  };
  for (std::size_t k = division_.stretches.size(); k-- > 0;) {
    if (!division_.stretches[k].is_independent) go_back(division_.stretches[k], 0);
  }
  for_independent(go_back);
  for_blocks(team_, std::ssize(order), [&](Block part) {
    for (int k = part.begin; k < part.end; ++k) b[order[k]] = permuted[k];
  });
}

}  // namespace eipa
