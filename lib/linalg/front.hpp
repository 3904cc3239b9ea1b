// The dense work of the thin QR: Householder's method on one front, down to its staircase.

#pragma once

#include <algorithm>
#include <cmath>
#include <type_traits>

#include "context/team.hpp"
#include "linalg/reflectors.hpp"

namespace eipa {

/// A frontal matrix, stored in strips of four columns. So a row of a strip is one group, and a reflector's products
/// with four columns need no sum across a vector's lanes.
struct DenseFront {
  StoredGroup* values;
  long height;
  int width;
  const int* stair;      ///< For each column, the row from which it is zero. It never falls.
  StoredGroup* panel;    ///< Room for the reflectors of one strip, one to a lane.
  Team* team = nullptr;  ///< If there is one, it shares the strips.

  [[nodiscard]] static int strips(int width) { return (width + group_size - 1) / group_size; }
  [[nodiscard]] StoredGroup* strip(int index) const { return values + index * height; }
  [[nodiscard]] double& at(int row, unsigned column) const {
    return values[column / group_size * height + row].lanes[column % group_size];
  }
};

namespace front_detail {

/// The square of a shorter length would lose digits to underflow.
inline constexpr double negligible_length = 1e-140;
inline constexpr long groups_worth_sharing = 10000;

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
/// Lane k of `overlaps[j]` is the product of the reflectors j and k.
template <typename Group, int Count, int Strips>
EIPA_INLINE void reflect_strips(const DenseFront& front, int first_strip, int begin, int end,
                                const StoredGroup* overlaps) {
  Group* strips = as<Group>(front.strip(first_strip));
  const StoredGroup* v = front.panel;
  const long height = front.height;
  std::array<std::array<Group, Strips>, Count> w{};
  for (int i = begin; i < end; ++i) {
    for (int j = 0; j < Count; ++j) {
      for (int s = 0; s < Strips; ++s) w[j][s] += strips[s * height + i] * v[i].lanes[j];
    }
  }
  for (int j = 1; j < Count; ++j) {
    for (int k = 0; k < j; ++k) {
      for (int s = 0; s < Strips; ++s) w[j][s] -= w[k][s] * overlaps[j].lanes[k];
    }
  }
  for (int i = begin; i < end; ++i) {
    std::array<Group, Strips> x;
    for (int s = 0; s < Strips; ++s) x[s] = strips[s * height + i];
    for (int j = 0; j < Count; ++j) {
      for (int s = 0; s < Strips; ++s) x[s] -= w[j][s] * v[i].lanes[j];
    }
    for (int s = 0; s < Strips; ++s) strips[s * height + i] = x[s];
  }
}

template <typename Group, int Count>
EIPA_INLINE void reflect_strips_up_to(const DenseFront& front, int s, int end_strip, int begin, int end,
                                      const StoredGroup* overlaps) {
  for (; s + 2 <= end_strip; s += 2) reflect_strips<Group, Count, 2>(front, s, begin, end, overlaps);
  if (s < end_strip) reflect_strips<Group, Count, 1>(front, s, begin, end, overlaps);
}

template <typename Group, int Count>
[[gnu::noinline]] void share_strips(DenseFront front, int first_strip, int begin, int end,
                                    const StoredGroup* overlaps) {
  const int strips = DenseFront::strips(front.width);
  const int shares = front.team->size();
  const int pairs = (strips - first_strip + 1) / 2;
  const auto start = [&](int share) { return std::min(first_strip + 2 * (pairs * share / shares), strips); };
  front.team->for_each(shares, [&](int share, int /*member*/) {
    vectorized(
        [&]<typename Same>() {
          if constexpr (std::is_same_v<Same, Group>)
            reflect_strips_up_to<Group, Count>(front, start(share), start(share + 1), begin, end, overlaps);
        },
        std::is_same_v<Group, WholeGroup> ? InstructionSet::avx2 : InstructionSet::portable);
  });
}

template <typename Group, int Count>
EIPA_INLINE void reflect_later_strips(const DenseFront& front, int first_strip, int begin, int end) {
  std::array<Group, Count> sums{};
  for (int i = begin; i < end; ++i) {
    for (int j = 1; j < Count; ++j) sums[j] += as<Group>(front.panel)[i] * front.panel[i].lanes[j];
  }
  std::array<StoredGroup, Count> overlaps;
  for (int j = 1; j < Count; ++j) as<Group>(overlaps.data())[j] = sums[j];
  const int strips = DenseFront::strips(front.width);
  if (Count == group_size && front.team != nullptr &&
      long{end - begin} * (strips - first_strip) > groups_worth_sharing) {
    share_strips<Group, Count>(front, first_strip, begin, end, overlaps.data());
  } else {
    reflect_strips_up_to<Group, Count>(front, first_strip, strips, begin, end, overlaps.data());
  }
}

}  // namespace front_detail

/// Makes the first `columns` columns triangular, and adds the reflectors to `q`. A column gets a row of the triangle
/// unless nothing is left of it, or it is one of the first `pivots` and no more than `tolerance` is. Returns the number
/// of those rows, and leaves in `lead` the column of each. What lies to the left of that is meaningless.
template <typename Group>
EIPA_INLINE int triangularize(const DenseFront& front, int columns, int pivots, double tolerance, int* lead,
                              Reflectors& q) {
  using namespace front_detail;
  int row = 0;
  for (int s = 0; s * group_size < columns && row < front.height; ++s) {
    const int next_column = std::min((s + 1) * group_size, columns);
    const int begin = row;
    const int end = front.stair[next_column - 1];
    std::fill(front.panel + begin, front.panel + end, StoredGroup{});
    int count = 0;
    for (int k = s * group_size; k < next_column; ++k) {
      const double least = k < pivots ? std::max(tolerance, negligible_length) : negligible_length;
      const int stair = front.stair[k];
      if (stair <= row + 1) {
        if (stair > row && std::abs(front.at(row, k)) > least) lead[row++] = k;
        continue;
      }
      if (!reflect_strip<Group>(front.strip(s), k % group_size, row, stair, least, front.panel, count)) continue;
      q.add<Group>(row, stair, [&](int i) { return front.panel[i].lanes[count]; });
      lead[row++] = k;
      ++count;
    }
    if ((s + 1) * group_size >= front.width) break;
    if (count == 1) reflect_later_strips<Group, 1>(front, s + 1, begin, end);
    if (count == 2) reflect_later_strips<Group, 2>(front, s + 1, begin, end);
    if (count == 3) reflect_later_strips<Group, 3>(front, s + 1, begin, end);
    if (count == 4) reflect_later_strips<Group, 4>(front, s + 1, begin, end);
  }
  return row;
}

}  // namespace eipa
