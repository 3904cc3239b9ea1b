#include "model/lifting.hpp"

#include <algorithm>
#include <utility>

namespace eipa::modelling {
namespace {

using expression::Plan;

/// A shorter gradient is never lifted.
constexpr std::size_t long_gradient = 32;
/// A long one may be copied so often.
constexpr std::size_t most_copies = 8;
/// A dense block in so few variables costs less than any change to the problem.
constexpr std::size_t small_block = 100;

/// What eliminating a varying definition would cost.
struct Burden {
  std::size_t copies = 0;    ///< The rows that read it, and the copies of long gradients that it holds itself.
  std::size_t partners = 0;  ///< The variables that its gradient is multiplied with in the Hessian.
  bool is_lifted = false;
};

/// By node: it occurs only in branches of conditionals, and may have no value where those are not taken. An equality
/// would ask for that value everywhere.
std::vector<bool> find_guarded(const Tape& tape, std::span<const Id> roots) {
  std::vector<bool> is_needed(tape.size());
  for (const Id root : roots) is_needed[root] = true;
  for (Id id = tape.size(); id-- > 0;) {
    const std::span<const Id> operands = tape.operands(id);
    if (!is_needed[id]) continue;
    for (const Id operand : tape[id].op == Op::select ? operands.first(1) : operands) is_needed[operand] = true;
  }
  constexpr std::array total{Op::add, Op::subtract, Op::multiply, Op::abs, Op::min,
                             Op::max, Op::sin,      Op::cos,      Op::tanh};
  std::vector<bool> is_guarded(tape.size());
  for (Id id = 0; id < tape.size(); ++id) {
    if (is_needed[id] || tape[id].is_leaf()) continue;
    is_guarded[id] = (!tape.is_linear(id) && std::ranges::count(total, tape[id].op) == 0) ||
                     std::ranges::any_of(tape.operands(id), [&](Id operand) { return is_guarded[operand]; });
  }
  return is_guarded;
}

class Lifter {
 public:
  explicit Lifter(const Plan& plan)
      : plan_(plan),
        first_(plan.n + plan.first_varying()),
        burdens_(plan.definitions.varying),
        seen_(plan.column_count(), no_id) {}

  /// Takes and gives the varying definitions by their numbers.
  std::vector<Lifted> lift(const std::vector<Entry>& local_hessian, const auto& may_lift) {
    for (const Id column : plan_.slope_variables) {
      if (column >= first_) ++burdens_[column - first_].copies;
    }
    auto entry = local_hessian.begin();
    for (; entry != local_hessian.end() && entry->column < first_; ++entry) {
      if (entry->row >= first_) ++burdens_[entry->row - first_].partners;
    }
    std::vector<Lifted> lifted;
    for (Id k = 0; k < burdens_.size(); ++k) {
      Burden& burden = burdens_[k];
      find_variables(k);
      const std::size_t length = variables_[k].size();
      const auto first_entry = entry;
      for (; entry != local_hessian.end() && entry->column == first_ + k; ++entry)
        burden.partners += entry->row == entry->column ? length : 1;
      burden.is_lifted =
          length > long_gradient && (burden.partners > long_gradient || burden.copies > most_copies) && may_lift(k);
      const std::size_t terms = plan_.columns_of(plan_.first_varying() + k).size();
      if (burden.is_lifted) lifted.push_back({k, terms > long_gradient ? static_cast<double>(terms) : 1});
      for (auto later = first_entry; later != entry; ++later)
        burdens_[later->row - first_].partners += burden.is_lifted ? 1 : length;
    }
    return is_dense_anyway(lifted) ? std::vector<Lifted>() : lifted;
  }

 private:
  /// A lifted definition counts as a variable.
  void find_variables(Id k) {
    const auto include = [&](Id column) {
      if (std::exchange(seen_[column], k) != k) variables_.items.push_back(column);
    };
    std::size_t inherited = 0;
    for (const Id column : plan_.columns_of(plan_.first_varying() + k)) {
      if (column < first_ || burdens_[column - first_].is_lifted) {
        include(column);
        continue;
      }
      const Id read = column - first_;
      for (Id at = variables_.starts[read]; at < variables_.starts[read + 1]; ++at) include(variables_.items[at]);
      if (variables_[read].size() > long_gradient) inherited = std::max(inherited, burdens_[read].copies);
    }
    burdens_[k].copies += inherited;
    variables_.end_list();
  }

  /// As in a fit whose many residuals each have all the variables: the block is no larger than the rows would be.
  [[nodiscard]] bool is_dense_anyway(const std::vector<Lifted>& lifted) const {
    std::vector<bool> is_involved(plan_.n);
    double entries = 0;
    for (const auto [k, length] : lifted) {
      for (const Id column : variables_[k]) {
        if (column < plan_.n) is_involved[column] = true;
        ++entries;
      }
    }
    const auto involved = static_cast<double>(std::ranges::count(is_involved, true));
    return involved <= small_block || involved * involved / 2 <= 2 * entries;
  }

  const Plan& plan_;
  const Id first_;  // The first varying definition's column.
  Array<Burden> burdens_;
  Lists<Id> variables_;
  Array<Id> seen_;
};

}  // namespace

std::vector<Lifted> nodes_to_lift(const Tape& tape, std::span<const Id> roots, const Split& split,
                                  const std::vector<Entry>& local_hessian) {
  const std::span<const Id> nodes = std::span(split.definitions).last(split.plan.definitions.varying);
  if (nodes.empty()) return {};
  std::vector<bool> is_guarded;
  std::vector<Lifted> lifted = Lifter(split.plan).lift(local_hessian, [&](Id k) {
    if (is_guarded.empty()) is_guarded = find_guarded(tape, roots);
    return !is_guarded[nodes[k]];
  });
  for (Lifted& each : lifted) each.node = nodes[each.node];
  return lifted;
}

}  // namespace eipa::modelling
