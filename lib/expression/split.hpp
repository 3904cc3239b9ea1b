#pragma once

#include <algorithm>
#include <cstddef>

namespace eipa::expression {

/// The work, in vectorised operations on one number, that takes several times as long as starting a thread.
constexpr std::size_t cost_worth_a_thread = 1'000'000;

/// How many of `threads` a piece of work can keep busy.
constexpr std::size_t parts_for(std::size_t cost, std::size_t threads) {
  return std::clamp<std::size_t>(cost / cost_worth_a_thread, 1, threads);
}

/// Where a part begins, if `count` items are dealt evenly. Part `parts` begins at the end.
constexpr std::size_t part_start(std::size_t count, std::size_t part, std::size_t parts) {
  return count * part / parts;
}

}  // namespace eipa::expression
