#pragma once

#include <cmath>
#include <cstddef>
#include <span>
#include <stdexcept>
#include <vector>

/// MATLAB's matrices, and what a case file does with them.
namespace eipa::matpower {

/// A statement cannot be carried out. The catcher adds the place.
class CodeError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Whether it is a whole number that is small enough to count with.
inline bool is_whole(double value) { return std::abs(value) <= 1e15 && value == std::floor(value); }

/// Counts the numbers that a file makes, before they are allocated.
class Budget {
 public:
  /// Throws LimitError beyond limits::numbers.
  void spend(std::size_t numbers);

 private:
  std::size_t spent_ = 0;
};

/// Rows of numbers, each of which knows its line in the file. As written, they may differ in length.
/// A matrix with no numbers has no rows.
class Matrix {
 public:
  Matrix() = default;
  /// Zeros.
  Matrix(std::size_t rows, std::size_t columns, Budget& budget);
  Matrix(double scalar, Budget& budget);

  [[nodiscard]] std::size_t rows() const { return rows_.size(); }
  /// Throws CodeError if the rows differ in length.
  [[nodiscard]] std::size_t columns() const;
  [[nodiscard]] bool empty() const { return cells_.empty(); }
  [[nodiscard]] bool is_scalar() const { return cells_.size() == 1; }

  [[nodiscard]] std::span<const double> row(std::size_t index) const;
  /// 0 for a row that was computed.
  [[nodiscard]] std::size_t line_of(std::size_t row) const { return rows_[row].line; }
  /// Row after row.
  [[nodiscard]] std::span<const double> cells() const { return cells_; }
  [[nodiscard]] std::span<double> cells() { return cells_; }
  [[nodiscard]] double operator()(std::size_t row, std::size_t column) const {
    return cells_[rows_[row].begin + column];
  }
  double& operator()(std::size_t row, std::size_t column) { return cells_[rows_[row].begin + column]; }

  /// The caller has paid for the cells, and gives at least one.
  void append_row(std::span<const double> cells, std::size_t line);

  bool is_logical = false;  ///< The result of a test. As a subscript it is a mask, and not a list of positions.

 private:
  struct Row {
    std::size_t begin;
    std::size_t line;
  };

  std::vector<Row> rows_;
  std::vector<double> cells_;
  std::size_t first_odd_row_ = 0;  ///< The first whose length is not that of row 0, or else 0.
};

/// The positions, from 0, that two subscripts select.
struct Selection {
  std::vector<std::size_t> rows;
  std::vector<std::size_t> columns;
};

/// The positions, from 0, that a list of positions from 1 or a mask stands for.
[[nodiscard]] std::vector<std::size_t> positions_in(const Matrix& subscript);

/// matrix(rows, columns).
[[nodiscard]] Matrix part_of(const Matrix& matrix, const Selection& part, Budget& budget);

/// matrix(rows, columns) = value. The row after the last may be among them, and is added with that `line`.
void assign(Matrix& matrix, const Selection& part, const Matrix& value, std::size_t line, Budget& budget);

/// Applies `operation` to each pair of cells. A single row or column is repeated to match the other side.
[[nodiscard]] Matrix cell_by_cell(const Matrix& left, const Matrix& right, double (*operation)(double, double),
                                  Budget& budget);

[[nodiscard]] Matrix transposed(const Matrix& matrix, Budget& budget);

/// first:last.
[[nodiscard]] Matrix range(const Matrix& first, const Matrix& last, Budget& budget);

/// find(vector): the positions, from 1, of its nonzeros.
[[nodiscard]] Matrix nonzero_positions(const Matrix& vector, Budget& budget);

/// Builds [a b; c d] from its pieces.
class Concatenation {
 public:
  explicit Concatenation(Budget& budget) : budget_(budget) {}

  void add(double number, std::size_t line);
  void add(const Matrix& piece, std::size_t line);
  void end_row();
  [[nodiscard]] Matrix finish() &&;

 private:
  struct OpenRow {
    std::size_t line;
    std::vector<double> cells;
  };

  void require_height(std::size_t rows) const;

  Budget& budget_;
  Matrix matrix_;
  std::vector<OpenRow> open_rows_;  ///< More than one while matrices stand side by side.
  bool is_logical_ = true;
};

}  // namespace eipa::matpower
