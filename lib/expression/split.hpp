#pragma once

#include <cstddef>

namespace eipa::expression {

/// The work, in vectorised operations on one number, that takes several times as long as starting a thread, and as
/// handing it to one that runs.
constexpr std::size_t cost_worth_a_thread = 1'000'000;
constexpr std::size_t cost_worth_a_task = 30'000;

/// Where a part begins, if `count` items are dealt evenly. Part `parts` begins at the end.
constexpr std::size_t part_start(std::size_t count, std::size_t part, std::size_t parts) {
  return count * part / parts;
}

}  // namespace eipa::expression
