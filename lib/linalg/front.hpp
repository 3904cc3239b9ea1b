// The dense work of the thin QR: Householder's method on one front, down to its staircase.

#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <type_traits>

#include "base/team.hpp"
#include "linalg/reflectors.hpp"

namespace eipa {

/// The reflectors of one strip, one to a lane. A lane without one is zero.
struct Panel {
  StoredGroup* v;
  int begin;  ///< Of its rows.
  int end;
  std::array<StoredGroup, group_size> overlaps;  ///< Lane k of entry j is the product of the reflectors j and k.
};

/// A frontal matrix, stored in strips of four columns. So a row of a strip is one group, and a reflector's products
/// with four columns need no sum across a vector's lanes.
struct DenseFront {
  /// The strips whose reflectors are applied to the rest together, while a few strips of that stay in the cache.
  static constexpr int block = 8;

  StoredGroup* values;  ///< Aligned for TwinGroups. The room for the panels follows the strips.
  int height;
  int width;
  const int* stair;      ///< For each column, the row from which it is zero. It never falls.
  Team* team = nullptr;  ///< If there is one, it shares the strips.
  long stride = height + height % 2;

  [[nodiscard]] int strips() const { return (width + group_size - 1) / group_size; }
  [[nodiscard]] int panels() const { return strips() > block ? block : 1; }
  [[nodiscard]] StoredGroup* strip(int index) const { return values + index * stride; }
  [[nodiscard]] double& at(int row, unsigned column) const {
    return values[column / group_size * stride + row].lanes[column % group_size];
  }
};

namespace front_detail {

/// The square of a shorter length would lose digits to underflow.
inline constexpr double negligible_length = 1e-140;
inline constexpr long groups_worth_sharing = 2000;
inline constexpr int rows_worth_twins = 12;

/// Reflects the rows from `head` up to `end` of one strip, so that one of its columns vanishes below the head. Leaves v
/// of I - v v' in a lane of the panel. False, and nothing done, if the column is no longer than `least`.
template <typename Group>
EIPA_INLINE bool reflect_strip(StoredGroup* stored, int column, int head, int end, double least, StoredGroup* panel,
                               int lane) {
  Group* strip = as<Group>(stored);
  // One pass gives the column's length, and its products with its neighbours.
  Group products{};
  double squares = 0;
  for (int i = head; i < end; ++i) {
    const double x = stored[i].lanes[column];
    products += strip[i] * x;
    squares += x * x;
  }
  if (squares <= least * least) return false;
  const double length = std::copysign(std::sqrt(squares), stored[head].lanes[column]);
  const double first = stored[head].lanes[column] + length;
  const double tau = 1 / (length * first);
  const double scale = std::sqrt(tau);
  products += strip[head] * length;
  const Group w = products * tau;
  strip[head] -= w * first;
  panel[head].lanes[lane] = scale * first;
  for (long i = head + 1; i < end; ++i) {
    const double x = stored[i].lanes[column];
    strip[i] -= w * x;
    panel[i].lanes[lane] = scale * x;
  }
  return true;
}

/// Applies the panel's first `Count` reflectors to `Strips` strips at once, with all their products in registers.
template <typename Group, int Count, int Strips>
EIPA_INLINE void reflect_rows(const DenseFront& front, int first_strip, const Panel& panel) {
  Group* strips = as<Group>(front.strip(first_strip));
  const StoredGroup* v = panel.v;
  const long stride = front.stride;
  const int end = panel.end;
  std::array<std::array<Group, Strips>, Count> w{};
  for (int i = panel.begin; i < end; ++i) {
    for (int j = 0; j < Count; ++j) {
      for (int s = 0; s < Strips; ++s) w[j][s] += strips[s * stride + i] * v[i].lanes[j];
    }
  }
  for (int j = 1; j < Count; ++j) {
    for (int k = 0; k < j; ++k) {
      for (int s = 0; s < Strips; ++s) w[j][s] -= w[k][s] * panel.overlaps[j].lanes[k];
    }
  }
  for (int i = panel.begin; i < end; ++i) {
    std::array<Group, Strips> x;
    for (int s = 0; s < Strips; ++s) x[s] = strips[s * stride + i];
    for (int j = 0; j < Count; ++j) {
      for (int s = 0; s < Strips; ++s) x[s] -= w[j][s] * v[i].lanes[j];
    }
    for (int s = 0; s < Strips; ++s) strips[s * stride + i] = x[s];
  }
}

/// The same with AVX-512, for all four reflectors and two rows at a time.
template <int Strips>
EIPA_INLINE void reflect_twin_rows(const DenseFront& front, int first_strip, const Panel& panel) {
  TwinGroups* strips = as<TwinGroups>(front.strip(first_strip));
  const TwinGroups* v = as<TwinGroups>(panel.v);
  const long stride = front.stride / 2;
  const int end = (panel.end + 1) / 2;
  std::array<std::array<TwinGroups, Strips>, group_size> w{};
  for (int i = panel.begin / 2; i < end; ++i) {
    const std::array spread{v[i].spread<0>(), v[i].spread<1>(), v[i].spread<2>(), v[i].spread<3>()};
    for (int s = 0; s < Strips; ++s) {
      for (int j = 0; j < group_size; ++j) w[j][s].all += strips[s * stride + i].all * spread[j].all;
    }
  }
#pragma GCC unroll 4
  for (int j = 0; j < group_size; ++j) {
    for (int s = 0; s < Strips; ++s) w[j][s] = w[j][s].folded();
    for (int k = 0; k < j; ++k) {
      for (int s = 0; s < Strips; ++s) w[j][s].all -= w[k][s].all * panel.overlaps[j].lanes[k];
    }
  }
  for (int i = panel.begin / 2; i < end; ++i) {
    const std::array spread{v[i].spread<0>(), v[i].spread<1>(), v[i].spread<2>(), v[i].spread<3>()};
    for (int s = 0; s < Strips; ++s) {
      TwinGroups x = strips[s * stride + i];
      for (int j = 0; j < group_size; ++j) x.all -= w[j][s].all * spread[j].all;
      strips[s * stride + i] = x;
    }
  }
}

/// Applies the panel's first `Count` reflectors to the strips from `s` up to `end`.
template <typename Group, int Count>
EIPA_INLINE void reflect_strips(const DenseFront& front, int s, int end, const Panel& panel) {
  if constexpr (std::is_same_v<Group, Avx512Group> && Count == group_size) {
    if (panel.end - panel.begin >= rows_worth_twins) {
      for (; s + 4 <= end; s += 4) reflect_twin_rows<4>(front, s, panel);
      for (; s + 2 <= end; s += 2) reflect_twin_rows<2>(front, s, panel);
      if (s < end) reflect_twin_rows<1>(front, s, panel);
      return;
    }
  }
  for (; s + 2 <= end; s += 2) reflect_rows<Group, Count, 2>(front, s, panel);
  if (s < end) reflect_rows<Group, Count, 1>(front, s, panel);
}

/// Completes a panel of `Count` reflectors, and applies it to the strips from `s` up to `end`.
template <typename Group, int Count>
EIPA_INLINE void reflect_within_block(const DenseFront& front, int s, int end, Panel& panel) {
  std::array<Group, group_size> sums{};
  for (int i = panel.begin; i < panel.end; ++i) {
    for (int j = 1; j < Count; ++j) sums[j] += as<Group>(panel.v)[i] * panel.v[i].lanes[j];
  }
  for (int j = 1; j < group_size; ++j) as<Group>(panel.overlaps.data())[j] = sums[j];
  reflect_strips<Group, Count>(front, s, end, panel);
}

/// Applies a block's panels to all the strips from `first` on.
template <typename Group>
[[gnu::noinline]] void reflect_beyond_block(const DenseFront& front, int first, std::span<const Panel> panels) {
  constexpr int together = 4;  // strips
  const int bundles = (front.strips() - first + together - 1) / together;
  const bool is_shared =
      front.team != nullptr &&
      long{panels.back().end - panels.front().begin} * (front.strips() - first) > groups_worth_sharing;
  const int shares = is_shared ? front.team->size() : 1;
  const auto reflect_share = [&](int share, int /*member*/) {
    vectorized_for<Group>([&]<typename>() {
      for (int bundle = bundles * share / shares; bundle < bundles * (share + 1) / shares; ++bundle) {
        const int s = first + together * bundle;
        for (const Panel& panel : panels)
          reflect_strips<Group, group_size>(front, s, std::min(s + together, front.strips()), panel);
      }
    });
  };
  if (is_shared) return front.team->for_each(shares, reflect_share);
  reflect_share(0, 0);
}

}  // namespace front_detail

/// Makes the first `columns` columns triangular, and adds the reflectors to `q`. A column gets a row of the triangle
/// unless nothing is left of it, or it is one of the first `pivots` and no more than `tolerance` is. Returns the number
/// of those rows, and leaves in `lead` the column of each. What lies to the left of that is meaningless.
template <typename Group>
EIPA_INLINE int triangularize(const DenseFront& front, int columns, int pivots, double tolerance, int* lead,
                              Reflectors& q) {
  using namespace front_detail;
  std::array<Panel, DenseFront::block> panels;
  int row = 0;
  const auto is_due = [&](int s) { return s * group_size < columns && row < front.height; };
  for (int s = 0; is_due(s);) {
    const int block_end = std::min(s + DenseFront::block, front.strips());
    int kept = 0;  // panels, for the strips beyond the block
    for (; s < block_end && is_due(s); ++s) {
      const int next_column = std::min((s + 1) * group_size, columns);
      Panel& panel = panels[kept];
      panel.v = front.strip(front.strips() + kept);
      panel.begin = row;
      panel.end = front.stair[next_column - 1];
      std::fill(panel.v + (row - row % 2), panel.v + (panel.end + panel.end % 2), StoredGroup{});  // whole twins
      int count = 0;
      for (int k = s * group_size; k < next_column; ++k) {
        const double least = k < pivots ? std::max(tolerance, negligible_length) : negligible_length;
        const int stair = front.stair[k];
        if (stair <= row + 1) {
          if (stair > row && std::abs(front.at(row, k)) > least) lead[row++] = k;
          continue;
        }
        if (!reflect_strip<Group>(front.strip(s), k % group_size, row, stair, least, panel.v, count)) continue;
        q.add<Group>(row, stair, [v = panel.v, count](int i) { return v[i].lanes[count]; });
        lead[row++] = k;
        ++count;
      }
      if (count == 0 || s + 1 == front.strips()) continue;
      if (count == 1) reflect_within_block<Group, 1>(front, s + 1, block_end, panel);
      if (count == 2) reflect_within_block<Group, 2>(front, s + 1, block_end, panel);
      if (count >= 3) reflect_within_block<Group, group_size>(front, s + 1, block_end, panel);
      if (block_end < front.strips()) ++kept;
    }
    if (kept > 0) reflect_beyond_block<Group>(DenseFront(front), block_end, std::span(panels).first(kept));
  }
  return row;
}

}  // namespace eipa
