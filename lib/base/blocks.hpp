// Passes over long vectors, a block at a time. All of a pass's statements run on one block while that is in the cache,
// and the team shares the blocks. They are the same for any number of threads, and sums are taken in their order.

#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include "base/team.hpp"

namespace eipa {

inline constexpr int block_length = 1024;
/// A shorter pass takes no longer than handing half of it to another thread.
inline constexpr int least_shared_blocks = 6;

/// The indices from `begin` up to `end`.
struct Block {
  int begin = 0;
  int end = 0;

  /// That part of a vector, or of an expression of Eigen's.
  auto operator()(auto&& vector) const { return vector.segment(begin, end - begin); }
  [[nodiscard]] bool empty() const { return begin == end; }
  [[nodiscard]] Block below(int limit) const { return {std::min(begin, limit), std::min(end, limit)}; }
  [[nodiscard]] Block from(int first) const { return {std::clamp(first, begin, end), end}; }
};

/// The indices below a size, cut into blocks.
struct Blocks {
  // NOLINTNEXTLINE(google-explicit-constructor)
  Blocks(std::ptrdiff_t indices, int each = block_length) : size(indices), length(each) {}

  [[nodiscard]] int count() const {
    return size <= length ? (size > 0 ? 1 : 0) : static_cast<int>((size - 1) / length + 1);
  }
  [[nodiscard]] Block operator[](int index) const {
    const std::ptrdiff_t begin = std::ptrdiff_t{index} * length;
    return {static_cast<int>(begin), static_cast<int>(std::min(begin + length, size))};
  }
  [[nodiscard]] bool are_shared_by(const Team& team) const { return team.size() > 1 && count() >= least_shared_blocks; }

  std::ptrdiff_t size;
  int length;
};

/// Calls `pass(block)` for each.
template <typename Pass>
void for_blocks(Team& team, Blocks blocks, const Pass& pass) {
  const auto task = [&](int index, int /*member*/) __attribute__((noinline)) { pass(blocks[index]); };
  if (blocks.are_shared_by(team)) return team.deal(blocks.count(), task);
  for (int index = 0, count = blocks.count(); index < count; ++index) task(index, 0);
}

/// The same, and joins what the passes return to `total`.
template <typename Total, typename Join, typename Pass>
Total reduce_blocks(Team& team, Blocks blocks, Total total, const Join& join, const Pass& pass) {
  struct Part {
    Total value;
  };
  std::vector<Part> parts(blocks.are_shared_by(team) ? blocks.count() : 0);
  for_blocks(team, blocks, [&](Block block) {
    const Total value = pass(block);
    if (parts.empty()) {
      total = join(total, value);
    } else {
      parts[block.begin / blocks.length].value = value;
    }
  });
  for (const Part& part : parts) total = join(total, part.value);
  return total;
}

double sum_blocks(Team& team, Blocks blocks, const auto& pass) {
  return reduce_blocks(team, blocks, 0.0, std::plus(), pass);
}
/// The greatest of what they return, and 0.
double max_blocks(Team& team, Blocks blocks, const auto& pass) {
  return reduce_blocks(team, blocks, 0.0, std::ranges::max, pass);
}
/// Every pass is made, whatever the others return.
bool all_blocks(Team& team, Blocks blocks, const auto& pass) {
  return reduce_blocks(team, blocks, true, std::logical_and(), pass);
}

/// target = entries, each of which may read only its own entry of the target.
void assign(Team& team, auto& target, const auto& entries) {
  target.resize(entries.size());
  for_blocks(team, entries.size(), [&](Block block) { block(target) = block(entries); });
}

double dot(Team& team, const auto& a, const auto& b) {
  return sum_blocks(team, a.size(), [&](Block block) { return block(a).dot(block(b)); });
}

}  // namespace eipa
