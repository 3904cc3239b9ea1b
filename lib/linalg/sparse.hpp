#pragma once

#include <algorithm>
#include <vector>

#include "base/vector.hpp"

namespace eipa {

/// A pattern's entries by rows, which the first product that a team shares lists.
struct RowIndex {
  struct Entry {
    int column;
    int index;
  };
  RowIndex() = default;
  /// A pattern is copied to be changed, so the copy starts without one.
  RowIndex(const RowIndex& /*other*/) {}
  RowIndex(RowIndex&&) = default;
  RowIndex& operator=(const RowIndex& /*other*/) { return *this = RowIndex(); }  // NOLINT(cert-oop54-cpp)
  RowIndex& operator=(RowIndex&&) = default;
  ~RowIndex() = default;

  bool is_made = false;
  std::vector<int> start;      ///< Empty if one thread is faster without it.
  std::vector<Entry> entries;  ///< Without the diagonal of a symmetric matrix.
};

/// Where the entries of a sparse matrix are, by columns, with the rows of each column in rising order.
/// The values live apart, in a Vector of `entries()` numbers, so that one pattern serves many matrices.
/// A symmetric matrix keeps its lower triangle and its whole diagonal, so each column begins on the diagonal.
struct Pattern {
  int rows = 0;
  int columns = 0;
  std::vector<int> start{0};
  std::vector<int> row;
  mutable RowIndex by_rows{};

  [[nodiscard]] int entries() const { return start.back(); }
  [[nodiscard]] int count(int column) const { return start[column + 1] - start[column]; }
  /// The longer the columns are, the fewer make a block.
  [[nodiscard]] Blocks column_blocks() const {
    constexpr double block_entries = 8.0 * block_length;
    if (entries() <= block_entries) return columns;
    return {columns, static_cast<int>(std::clamp<double>(block_entries * columns / entries(), 1, block_length))};
  }
  [[nodiscard]] Block entries_of(Block block) const { return {start[block.begin], start[block.end]}; }
};

struct Position {
  int row;
  int column;
};

/// A pattern, and for each position that it was made from the index of its entry.
struct Assembly {
  Pattern pattern;
  std::vector<int> slot;
};

/// Sorts the positions and merges repeated ones, in linear time. One with a negative row gets the slot -1.
/// Throws TooLarge if there are more than an index can count.
Assembly assemble(int rows, int columns, const std::vector<Position>& positions);

// A team, if there is one, shares these products. That changes no bit of them.

/// y += A x.
void add_product(const Pattern& pattern, const Vector& values, const Vector& x, Vector& y, Team* team = nullptr);
/// y += |A| |x|.
void add_absolute_product(const Pattern& pattern, const Vector& values, const Vector& x, Vector& y,
                          Team* team = nullptr);
/// y += A' x.
void add_transposed_product(const Pattern& pattern, const Vector& values, const Vector& x, Vector& y,
                            Team* team = nullptr);
/// y = H x, for the symmetric H of which the pattern is the lower triangle.
void symmetric_product(const Pattern& pattern, const Vector& values, const Vector& x, Vector& y, Team* team = nullptr);
/// y = [H A; A' 0] x.
void saddle_product(const Pattern& hessian_pattern, const Vector& hessian, const Pattern& jacobian_pattern,
                    const Vector& jacobian, const Vector& x, Vector& y, Team* team = nullptr);
/// y = |H| |x|.
void absolute_symmetric_product(const Pattern& pattern, const Vector& values, const Vector& x, Vector& y,
                                Team* team = nullptr);
/// The sum of the absolute values in each row of a symmetric matrix.
void absolute_row_sums(const Pattern& pattern, const Vector& values, Vector& sums, Team* team = nullptr);

/// Writes the matrix out in full. Of a symmetric one that gives the lower triangle.
void to_dense(const Pattern& pattern, const Vector& values, Matrix& dense);

/// A Hessian: the sum of a sparse matrix and, if there is one, an operator on the leading variables.
struct HessianValues {
  Vector values;
  Operator product;
  Vector row_norms;  ///< Estimates of the lengths of the operator's rows. Its size is the operator's.
};

}  // namespace eipa
