#pragma once

#include <bit>
#include <memory>
#include <string_view>

#include "arrays.hpp"
#include "model/access.hpp"

namespace eipa::python {

/// A model's operations over whole arrays.
///
/// An array of expressions is an array of doubles, the *entries*. A number stands for itself, and a node of the tape is
/// a NaN with the node's number in its payload. So NumPy does all indexing, broadcasting and joining, and an array of
/// numbers is an operand as it is.
class Formulas {
 public:
  explicit Formulas(modelling::Tape& tape) : tape_(std::shared_ptr<modelling::Tape>(), &tape) {}

  [[nodiscard]] static double entry(const Expression& a) {
    if (const auto number = modelling::Access::number(a)) return *number;
    return std::bit_cast<double>(node_mark << 32 | modelling::Access::node(a));
  }

  [[nodiscard]] Expression expression(double entry) const {
    const auto bits = std::bit_cast<std::uint64_t>(entry);
    const auto node = static_cast<Id>(bits);
    return bits >> 32 == node_mark && node < tape_->size() ? modelling::Access::expression(tape_, node) : entry;
  }

  [[nodiscard]] std::vector<Expression> expressions(In entries) const;
  [[nodiscard]] const std::shared_ptr<modelling::Tape>& tape() const { return tape_; }

  /// NumPy's ufunc of this name. Here and below, an operand has one entry or as many as the largest.
  [[nodiscard]] Doubles unary(std::string_view name, In a) const;
  [[nodiscard]] Doubles binary(std::string_view name, In a, In b) const;
  [[nodiscard]] Doubles where(In condition, In a, In b) const;
  /// Folds each row with a binary ufunc, and gives its last value, or all that it passes through.
  [[nodiscard]] Doubles fold(std::string_view name, In rows, std::size_t length, bool keeps_all) const;
  /// Multiplies `count` pairs of matrices, of sizes rows x inner and inner x columns.
  [[nodiscard]] Doubles multiply(In a, In b, std::size_t count, std::size_t rows, std::size_t inner,
                                 std::size_t columns) const;
  /// Multiplies a compressed-row matrix by a dense one with so many columns.
  [[nodiscard]] Doubles multiply_sparse(std::span<const Index> starts, std::span<const Index> indices, In values, In b,
                                        std::size_t columns) const;
  /// At a point, and at the values that the parameters had. Newer parameters have their present ones.
  [[nodiscard]] Doubles values(In entries, In x, In parameters) const;

 private:
  static constexpr std::uint64_t node_mark = 0x7FFC'E1FA;

  std::shared_ptr<modelling::Tape> tape_;  // It owns nothing, so that a copy of an expression counts nothing.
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
