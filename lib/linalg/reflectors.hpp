#pragma once

#include "linalg/simd.hpp"
#include "linalg/tape.hpp"

namespace eipa {

/// The product Q of a multifrontal QR's Householder reflectors, laid out to be applied to one vector at a time.
///
/// Each front's rows are gathered once. Its reflectors are stored two at a time, padded to whole groups of four rows.
/// So one pass serves two reflectors, and every vector load meets exactly an earlier store; reflectors that start one
/// row apart would otherwise stall the processor at each one.
class alignas(cache_line) Reflectors {
 public:
  explicit Reflectors(InstructionSet instructions) : instructions_(instructions) {}

  /// Keeps the storage, and makes room for about this many entries, in fronts with so many columns in all.
  void clear(std::size_t entries, std::size_t front_columns);
  /// Adds I - v v' to the present front. `v(row)` gives its entries from `head` up to `end`; the others are zero.
  /// Within a front, neither of those two may fall.
  template <typename Group, typename Entries>
  EIPA_INLINE void add(int head, int end, const Entries& v);
  /// Ends the present front, whose rows are these rows of the matrix.
  template <typename Rows>
  void end_front(const Rows& row_of);

  /// w = Q'w. Each front of a band must wait for the last, so the processor has time for those of another Q between
  /// them. The two must share no row.
  void apply_transposed(double* w, Reflectors* other = nullptr);
  /// w = Q w, likewise.
  void apply(double* w, Reflectors* other = nullptr);

  /// Two reflectors on the same groups of rows. Their entries alternate by groups.
  struct Pair {
    int first_group;
    int groups;
    double overlap;  ///< The product of the two vectors.
  };
  struct Front {
    int rows;
    int pairs;
  };

 private:
  template <typename Group, bool IsForward>
  class Sweep;
  template <bool IsForward>
  void sweep(double* w, Reflectors* other);

  InstructionSet instructions_;
  Tape<Front> fronts_;
  Tape<int> rows_;
  Tape<Pair> pairs_;
  Tape<StoredGroup> values_;
  Tape<StoredGroup> buffer_;
  Front present_{};
  bool lacks_second_ = false;  // of the last pair
};

template <typename Group, typename Entries>
void Reflectors::add(int head, int end, const Entries& v) {
  if (!lacks_second_) {
    pairs_.push({head / group_size, 0, 0});
    ++present_.pairs;
  }
  Pair& pair = pairs_.end()[-1];
  const int groups = (end - 1) / group_size - pair.first_group + 1;
  for (; pair.groups < groups; ++pair.groups) {
    Group* added = as<Group>(values_.extend(2));
    added[0] = added[1] = Group{};
  }
  Group* both = as<Group>(values_.end()) - 2L * groups;
  auto* own = reinterpret_cast<double*>(lacks_second_ ? both + 1 : both);
  for (int row = head; row < end; ++row) {
    const auto place = static_cast<unsigned>(row - group_size * pair.first_group);
    own[2 * place - place % group_size] = v(row);
  }
  if (lacks_second_) {
    Group products{};
    for (long g = 0; g < groups; ++g) products += both[2 * g] * both[2 * g + 1];
    pair.overlap = products.sum();
  }
  lacks_second_ = !lacks_second_;
  present_.rows = end;
}

template <typename Rows>
void Reflectors::end_front(const Rows& row_of) {
  if (present_.pairs == 0) return;
  int* rows = rows_.extend(present_.rows);
  for (int i = 0; i < present_.rows; ++i) rows[i] = row_of(i);
  buffer_.restart(present_.rows / group_size + 1);
  fronts_.push(present_);
  present_ = {};
  lacks_second_ = false;
}

}  // namespace eipa
