#include "model/cuts.hpp"

#include <algorithm>

namespace eipa::modelling {
namespace {

/// So few operations are cheaper to repeat than to pass through the chain rule.
constexpr int cheap = 8;
/// The same holds for a sum of so few terms, in each row that has it.
constexpr int short_sum = 8;
/// An element's symbolic Hessian grows with the square of its variables.
constexpr int widest_element = 16;

constexpr Id no_element = no_id;
constexpr Id several_elements = no_id - 1;

/// Who reads a node.
struct Use {
  Id element = no_element;   ///< The root of the element that it is a part of.
  std::uint8_t readers = 0;  ///< Up to 2.
  bool is_term = false;      ///< A row reaches it through sums and multiples alone.

  void add(Id reading_element, bool as_term) {
    readers = readers == 0 ? 1 : 2;
    is_term |= as_term;
    if (reading_element == no_element || reading_element == element) return;
    element = element == no_element ? reading_element : several_elements;
  }
  [[nodiscard]] bool is_repeated() const { return element == several_elements || (element != no_element && is_term); }
};

/// A formula's measures, with each cut as a leaf and each shared part counted as often as it occurs.
struct Size {
  std::uint8_t nodes = 1;
  std::uint8_t variables = 0;
  std::uint8_t terms = 1;

  [[nodiscard]] int excess() const { return std::max(nodes * widest_element, variables * largest_element); }
  [[nodiscard]] bool fits_an_element() const { return excess() <= largest_element * widest_element; }
};

class Cutter {
 public:
  Cutter(const Tape& tape, std::span<const Id> roots) : tape_(tape), roots_(roots), is_cut_(tape.size()) {}

  std::vector<bool> cut() {
    cut_shared();
    // The pieces of a large element may share what the whole had to itself.
    if (cut_large()) cut_shared();
    return std::move(is_cut_);
  }

 private:
  /// A square reads its operand once.
  [[nodiscard]] std::span<const Id> distinct_operands(Id id) const {
    const std::span<const Id> all = tape_.operands(id);
    return tape_[id].op == Op::multiply && all[0] == all[1] ? all.first(1) : all;
  }

  /// Cuts what several elements would compute, unless it is cheap. A user's function is an element of its own.
  void cut_shared() {
    uses_.assign(tape_.size(), {});
    for (const Id root : roots_) uses_[root].add(no_element, true);
    for (Id id = tape_.size(); id-- > 0;) {
      const Node& node = tape_[id];
      Use use = uses_[id];
      if (use.readers == 0 || node.is_leaf()) continue;
      const bool is_call = node.op == Op::call;
      if (is_call ? use.element != no_element : use.is_repeated() && node.cost > cheap) is_cut_[id] = true;
      if (is_cut_[id]) use = {.is_term = true};
      if (use.is_term && !tape_.is_linear(id)) use = {.element = use.element == no_element ? id : several_elements};
      for (const Id operand : distinct_operands(id)) {
        uses_[operand].add(use.element, use.is_term);
        if (is_call && !tape_[operand].is_symbol()) is_cut_[operand] = true;
      }
    }
  }

  [[nodiscard]] Size size_as_operand(Id id) const {
    return is_cut_[id] || tape_[id].is_leaf() ? Size{.variables = tape_[id].varies} : sizes_[id];
  }

  [[nodiscard]] Size measure(Id id) const {
    int nodes = 1;
    int variables = 0;
    int terms = 0;
    for (const Id operand : distinct_operands(id)) {
      const Size size = size_as_operand(operand);
      nodes += size.nodes;
      variables += size.variables;
      if (tape_[operand].op != Op::constant) terms += size.terms;
    }
    const auto capped = [](int count) { return static_cast<std::uint8_t>(std::min(count, 255)); };
    return {capped(nodes), capped(variables), capped(tape_.is_linear(id) ? terms : 1)};
  }

  /// Cuts the long sums that are shared, and the operands that make an element too large. True if there were any.
  bool cut_large() {
    sizes_.resize(tape_.size());
    bool has_cut = false;
    for (Id id = 0; id < tape_.size(); ++id) {
      if (uses_[id].readers == 0 || tape_[id].is_leaf() || tape_[id].op == Op::call) continue;
      Size& size = sizes_[id] = measure(id);
      if (uses_[id].readers > 1 && size.terms > short_sum) is_cut_[id] = has_cut = true;
      for (; !size.fits_an_element() && !tape_.is_linear(id); size = measure(id)) {
        const auto excess = [&](Id operand) { return size_as_operand(operand).excess(); };
        is_cut_[std::ranges::max(tape_.operands(id), {}, excess)] = has_cut = true;
      }
    }
    sizes_ = {};
    return has_cut;
  }

  const Tape& tape_;
  std::span<const Id> roots_;
  std::vector<bool> is_cut_;
  Array<Use> uses_;
  Array<Size> sizes_;
};

}  // namespace

std::vector<bool> find_cuts(const Tape& tape, std::span<const Id> roots) { return Cutter(tape, roots).cut(); }

}  // namespace eipa::modelling
