#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

#include "model/tape.hpp"

/// What the search for cuts and that for clusters share.
namespace eipa::modelling {

/// So few operations are cheaper to repeat in each element than to share.
inline constexpr int cheap = 8;

enum class Cut : std::uint8_t {
  none,
  shared,  ///< Several elements would else compute it. One cluster may take them all.
  firm,
};

/// A formula's measures, up to 255. A cut is a leaf, and a shared part counts as often as it occurs.
struct Size {
  static constexpr int most_nodes = 128;
  static constexpr int most_variables = 16;  // A symbolic Hessian grows with their square.

  std::uint8_t nodes = 0;
  std::uint8_t variables = 0;
  std::uint8_t additions = 0;  ///< The sums and multiples that a row opens to reach its terms.

  static Size of_leaf(const Node& node) { return {1, node.varies, 0}; }
  Size& operator+=(Size other) {
    const auto capped = [](int count) { return static_cast<std::uint8_t>(std::min(count, 255)); };
    return *this = {capped(nodes + other.nodes), capped(variables + other.variables),
                    capped(additions + other.additions)};
  }
  [[nodiscard]] int load() const { return std::max(nodes * most_variables, variables * most_nodes); }
  [[nodiscard]] bool fits_an_element() const { return load() <= most_nodes * most_variables; }
};

/// A square reads its operand once.
inline std::span<const Id> distinct_operands(const Tape& tape, Id id) {
  const std::span<const Id> all = tape.operands(id);
  return tape[id].op == Op::multiply && all[0] == all[1] ? all.first(1) : all;
}

}  // namespace eipa::modelling
