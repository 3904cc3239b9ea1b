#include "io/matpower/matrix.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <string_view>
#include <utility>

#include "io/matpower/limits.hpp"

namespace eipa::matpower {
namespace {

bool is_vector(std::size_t rows, std::size_t columns) { return rows <= 1 || columns <= 1; }

void check_row_count(std::size_t rows) {
  if (rows > limits::rows) throw LimitError(fmt::format("a matrix has more than the limit of {} rows", limits::rows));
}

void require_within(const std::vector<std::size_t>& positions, std::size_t count, std::string_view what) {
  for (const std::size_t position : positions) {
    if (position >= count) throw CodeError(fmt::format("there is no {} {}: the last is {}", what, position + 1, count));
  }
}

}  // namespace

void Budget::spend(std::size_t numbers) {
  if (numbers > limits::numbers - spent_) {
    throw LimitError(fmt::format("the file holds or computes more than the limit of {} numbers", limits::numbers));
  }
  spent_ += numbers;
}

Matrix::Matrix(std::size_t rows, std::size_t columns, Budget& budget) {
  if (columns == 0) return;
  check_row_count(rows);
  budget.spend(rows * columns);
  cells_.resize(rows * columns);
  rows_.reserve(rows);
  for (std::size_t index = 0; index < rows; ++index) rows_.push_back({index * columns, 0});
}

Matrix::Matrix(double scalar, Budget& budget) : Matrix(1, 1, budget) { cells_.front() = scalar; }

std::size_t Matrix::columns() const {
  if (first_odd_row_ > 0) {
    throw CodeError(fmt::format("the row on line {} has {} columns, and the first has {}", line_of(first_odd_row_),
                                row(first_odd_row_).size(), row(0).size()));
  }
  return empty() ? 0 : row(0).size();
}

std::span<const double> Matrix::row(std::size_t index) const {
  const std::size_t end = index + 1 < rows() ? rows_[index + 1].begin : cells_.size();
  return cells().subspan(rows_[index].begin, end - rows_[index].begin);
}

void Matrix::append_row(std::span<const double> cells, std::size_t line) {
  check_row_count(rows() + 1);
  if (!empty() && first_odd_row_ == 0 && cells.size() != row(0).size()) first_odd_row_ = rows();
  rows_.push_back({cells_.size(), line});
  cells_.insert(cells_.end(), cells.begin(), cells.end());
}

std::vector<std::size_t> positions_in(const Matrix& subscript) {
  if (!is_vector(subscript.rows(), subscript.columns())) throw CodeError("a subscript must be one row or one column");
  std::vector<std::size_t> positions;
  for (std::size_t k = 0; k < subscript.cells().size(); ++k) {
    const double value = subscript.cells()[k];
    if (subscript.is_logical) {
      if (value != 0) positions.push_back(k);
    } else if (value >= 1 && is_whole(value)) {
      positions.push_back(static_cast<std::size_t>(value) - 1);
    } else {
      throw CodeError(fmt::format("the subscript {} is not a whole number from 1 up", value));
    }
  }
  return positions;
}

Matrix part_of(const Matrix& matrix, const Selection& part, Budget& budget) {
  if (part.rows.empty()) return {};
  require_within(part.rows, matrix.rows(), "row");
  require_within(part.columns, matrix.columns(), "column");
  Matrix result(part.rows.size(), part.columns.size(), budget);
  result.is_logical = matrix.is_logical;
  for (std::size_t i = 0; i < result.rows(); ++i) {
    for (std::size_t j = 0; j < part.columns.size(); ++j) result(i, j) = matrix(part.rows[i], part.columns[j]);
  }
  return result;
}

void assign(Matrix& matrix, const Selection& part, const Matrix& value, std::size_t line, Budget& budget) {
  const std::size_t rows = part.rows.size();
  const std::size_t columns = part.columns.size();
  if (value.empty() && rows * columns > 0) throw CodeError("rows and columns cannot be deleted; set a status to 0");
  // MATLAB lets a row fill a column, and the reverse.
  const bool fits = value.cells().size() == rows * columns &&
                    (value.rows() == rows || (is_vector(value.rows(), value.columns()) && is_vector(rows, columns)));
  if (!fits && !value.is_scalar()) {
    throw CodeError(
        fmt::format("{} x {} numbers do not fit {} x {} cells", value.rows(), value.columns(), rows, columns));
  }
  if (rows * columns == 0) return;
  static_cast<void>(value.columns());  // Ragged rows could fit by their count alone.
  budget.spend(rows * columns);
  require_within(part.columns, matrix.columns(), "column");
  if (std::ranges::count(part.rows, matrix.rows()) > 0) {
    budget.spend(matrix.columns());
    matrix.append_row(std::vector<double>(matrix.columns()), line);
  }
  require_within(part.rows, matrix.rows(), "row");
  for (std::size_t i = 0; i < rows; ++i) {
    for (std::size_t j = 0; j < columns; ++j) {
      matrix(part.rows[i], part.columns[j]) = value.cells()[value.is_scalar() ? 0 : i * columns + j];
    }
  }
  matrix.is_logical = matrix.is_logical && value.is_logical;
}

Matrix cell_by_cell(const Matrix& left, const Matrix& right, double (*operation)(double, double), Budget& budget) {
  const std::size_t left_columns = left.columns();
  const std::size_t right_columns = right.columns();
  const auto common_size = [&](std::size_t a, std::size_t b) {
    if (a == b || a == 1 || b == 1) return a == 1 ? b : a;
    throw CodeError(fmt::format("the sizes {} x {} and {} x {} do not agree", left.rows(), left_columns, right.rows(),
                                right_columns));
  };
  const std::size_t rows = common_size(left.rows(), right.rows());
  const std::size_t columns = common_size(left_columns, right_columns);
  Matrix result(rows, columns, budget);
  for (std::size_t i = 0; i < result.rows(); ++i) {
    for (std::size_t j = 0; j < columns; ++j) {
      result(i, j) = operation(left(i % left.rows(), j % left_columns), right(i % right.rows(), j % right_columns));
    }
  }
  return result;
}

Matrix transposed(const Matrix& matrix, Budget& budget) {
  Matrix result(matrix.columns(), matrix.rows(), budget);
  result.is_logical = matrix.is_logical;
  for (std::size_t i = 0; i < result.rows(); ++i) {
    for (std::size_t j = 0; j < matrix.rows(); ++j) result(i, j) = matrix(j, i);
  }
  return result;
}

Matrix range(const Matrix& first, const Matrix& last, Budget& budget) {
  if (!first.is_scalar() || !last.is_scalar() || !is_whole(first(0, 0)) || !is_whole(last(0, 0))) {
    throw CodeError("a range must be FIRST:LAST, with two whole numbers");
  }
  const auto count = static_cast<std::size_t>(std::max(last(0, 0) - first(0, 0) + 1, 0.0));
  Matrix result(1, count, budget);
  for (std::size_t k = 0; k < count; ++k) result(0, k) = first(0, 0) + static_cast<double>(k);
  return result;
}

Matrix nonzero_positions(const Matrix& vector, Budget& budget) {
  if (!is_vector(vector.rows(), vector.columns())) throw CodeError("find needs one row or one column");
  std::vector<double> positions;
  for (std::size_t k = 0; k < vector.cells().size(); ++k) {
    if (vector.cells()[k] != 0) positions.push_back(static_cast<double>(k + 1));
  }
  Matrix result = vector.rows() == 1 ? Matrix(1, positions.size(), budget) : Matrix(positions.size(), 1, budget);
  std::ranges::copy(positions, result.cells().begin());
  return result;
}

void Concatenation::require_height(std::size_t rows) const {
  if (rows == open_rows_.size()) return;
  throw CodeError(fmt::format("matrices of {} and {} rows cannot stand side by side", open_rows_.size(), rows));
}

void Concatenation::add(double number, std::size_t line) {
  budget_.spend(1);
  if (open_rows_.empty()) open_rows_.push_back({line, {}});
  require_height(1);
  open_rows_.front().cells.push_back(number);
  is_logical_ = false;
}

void Concatenation::add(const Matrix& piece, std::size_t line) {
  if (piece.empty()) return;
  budget_.spend(piece.cells().size());
  if (open_rows_.empty()) {
    for (std::size_t i = 0; i < piece.rows(); ++i) {
      open_rows_.push_back({piece.rows() > 1 && piece.line_of(i) > 0 ? piece.line_of(i) : line, {}});
    }
  }
  require_height(piece.rows());
  for (std::size_t i = 0; i < piece.rows(); ++i) {
    const std::span<const double> cells = piece.row(i);
    open_rows_[i].cells.insert(open_rows_[i].cells.end(), cells.begin(), cells.end());
  }
  is_logical_ = is_logical_ && piece.is_logical;
}

void Concatenation::end_row() {
  for (const OpenRow& row : open_rows_) matrix_.append_row(row.cells, row.line);
  open_rows_.clear();
}

Matrix Concatenation::finish() && {
  end_row();
  matrix_.is_logical = is_logical_;
  return std::move(matrix_);
}

}  // namespace eipa::matpower
