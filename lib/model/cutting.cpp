#include "model/cutting.hpp"

#include <algorithm>

#include "model/clusters.hpp"

namespace eipa::modelling {
namespace {

/// A sum of so few operations is cheaper to repeat in each row that has it than to share.
constexpr int short_sum = 16;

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

class Cutter {
 public:
  Cutter(const Tape& tape, std::span<const Id> roots)
      : tape_(tape), roots_(roots), cuts_(tape.size()), sizes_(tape.size()) {}

  Cuts cut(const Interruption& interruption) {
    interruption.enforce();
    cut_shared();
    interruption.enforce();
    // The pieces of a large element may share what the whole had to itself.
    if (cut_large()) cut_shared();
    interruption.enforce();
    uses_ = Array<Use>();
    sizes_ = Array<Size>();
    return join_clusters(tape_, roots_, cuts_);
  }

 private:
  /// Cuts what several elements would compute, unless it is cheap. A user's function is an element of its own.
  void cut_shared() {
    uses_.assign(tape_.size(), {});
    for (const Id root : roots_) uses_[root].add(no_element, true);
    for (Id id = tape_.size(); id-- > 0;) {
      const Node& node = tape_[id];
      Use use = uses_[id];
      if (use.readers == 0 || node.is_leaf()) continue;
      const bool is_call = node.op == Op::call;
      if (cuts_[id] == Cut::none && (is_call ? use.element != no_element : use.is_repeated() && node.cost > cheap))
        cuts_[id] = node.varies && !is_call ? Cut::shared : Cut::firm;
      if (cuts_[id] != Cut::none) use = {.is_term = true};
      if (use.is_term && !tape_.is_linear(id)) use = {.element = use.element == no_element ? id : several_elements};
      for (const Id operand : distinct_operands(tape_, id)) {
        uses_[operand].add(use.element, use.is_term);
        if (is_call && !tape_[operand].is_symbol()) cuts_[operand] = Cut::firm;
      }
    }
  }

  [[nodiscard]] Size size_as_operand(Id id) const {
    return cuts_[id] != Cut::none || tape_[id].is_leaf() ? Size::of_leaf(tape_[id]) : sizes_[id];
  }

  [[nodiscard]] Size measure(Id id) const {
    Size size{.nodes = 1};
    for (const Id operand : distinct_operands(tape_, id)) size += size_as_operand(operand);
    size += {.additions = 1};
    if (!tape_.is_linear(id)) size.additions = 0;
    return size;
  }

  /// Cuts the long sums that are shared, and the operands that make an element too large. True if there were any.
  bool cut_large() {
    bool has_cut = false;
    const auto cut = [&](Id id) {
      cuts_[id] = Cut::firm;
      has_cut = true;
    };
    for (Id id = 0; id < tape_.size(); ++id) {
      if (uses_[id].readers == 0 || tape_[id].is_leaf() || tape_[id].op == Op::call) continue;
      Size& size = sizes_[id] = measure(id);
      if (uses_[id].readers > 1 && size.additions > short_sum) cut(id);
      for (; !size.fits_an_element() && !tape_.is_linear(id); size = measure(id))
        cut(std::ranges::max(tape_.operands(id), {}, [&](Id operand) { return size_as_operand(operand).load(); }));
    }
    return has_cut;
  }

  const Tape& tape_;
  std::span<const Id> roots_;
  Array<Cut> cuts_;
  Array<Use> uses_;
  Array<Size> sizes_;
};

}  // namespace

Cuts find_cuts(const Tape& tape, std::span<const Id> roots, const Interruption& interruption) {
  return Cutter(tape, roots).cut(interruption);
}

}  // namespace eipa::modelling
