#pragma once

#include <bit>
#include <string_view>

#include "arrays.hpp"
#include "held_arrays.hpp"
#include "model/access.hpp"

namespace eipa::python {

/// A model's operations over whole arrays.
///
/// An array of expressions is an array of doubles, the *entries*. A number stands for itself, and a node of the tape is
/// a NaN whose payload is a *slot*, which knows the node wherever a collection moves it. So NumPy does all indexing,
/// broadcasting and joining, and an array of numbers is an operand as it is.
class Formulas {
 public:
  explicit Formulas(modelling::Tape& tape) : tape_(tape) { tape.collect_by_hand(); }

  [[nodiscard]] double entry(const Expression& a) {
    if (const auto number = modelling::Access::number(a)) return *number;
    return std::bit_cast<double>(node_mark << 32 | new_slot(modelling::Access::node(a)));
  }

  /// It is valid until the next collection.
  [[nodiscard]] Expression expression(double entry) const {
    const Id slot = slot_of(entry);
    return slot != no_id ? modelling::Access::expression(tape_.open_pin(), nodes_[slot]) : entry;
  }

  /// Frees the formulas that are neither in these arrays nor in the model.
  void collect(HeldArrays& held);
  /// Whether so much has been written since the last collection that the next one costs little beside it.
  [[nodiscard]] bool is_collection_due(const HeldArrays& held) const;

  [[nodiscard]] std::vector<Expression> expressions(In entries) const;
  [[nodiscard]] modelling::Tape& tape() const { return tape_; }

  /// NumPy's ufunc of this name. Here and below, an operand has one entry or as many as the largest.
  [[nodiscard]] Doubles unary(std::string_view name, In a);
  [[nodiscard]] Doubles binary(std::string_view name, In a, In b);
  [[nodiscard]] Doubles where(In condition, In a, In b);
  /// Folds each row with a binary ufunc, and gives its last value, or all that it passes through.
  [[nodiscard]] Doubles fold(std::string_view name, In rows, std::size_t length, bool keeps_all);
  /// Multiplies `count` pairs of matrices, of sizes rows x inner and inner x columns.
  [[nodiscard]] Doubles multiply(In a, In b, std::size_t count, std::size_t rows, std::size_t inner,
                                 std::size_t columns);
  /// Multiplies a compressed-row matrix by a dense one with so many columns.
  [[nodiscard]] Doubles multiply_sparse(std::span<const Index> starts, std::span<const Index> indices, In values, In b,
                                        std::size_t columns);
  /// At a point, and at the values that the parameters had. Newer parameters have their present ones.
  [[nodiscard]] Doubles values(In entries, In x, In parameters) const;

 private:
  static constexpr std::uint64_t node_mark = 0x7FFC'E1FA;

  /// no_id for a number.
  [[nodiscard]] Id slot_of(double entry) const {
    const auto bits = std::bit_cast<std::uint64_t>(entry);
    const auto slot = static_cast<Id>(bits);
    return bits >> 32 == node_mark && slot < nodes_.size() && nodes_[slot] != no_id ? slot : no_id;
  }
  Id new_slot(Id node);
  /// The entries of formula(0), formula(1), ...
  Doubles tabulate(std::size_t size, const auto& formula);
  /// What a collection goes through.
  [[nodiscard]] std::size_t load(const HeldArrays& held) const;

  modelling::Tape& tape_;
  Array<Id> nodes_;  // By slot. A free one has no_id.
  Array<Id> free_slots_;
  std::size_t load_limit_ = modelling::Tape::next_collection(0, 0);
};

/// An operand with one entry for all, or one for each.
class Stretched {
 public:
  Stretched(In entries, std::size_t size) : entries_(entries), stride_(entries.size() == 1 ? 0 : 1) {
    if (entries.size() != 1) require_size(entries.size(), size);
  }
  double operator[](std::size_t k) const { return entries_[k * stride_]; }

 private:
  In entries_;
  std::size_t stride_;
};

}  // namespace eipa::python
