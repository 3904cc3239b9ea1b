#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "eipa/problem.hpp"
#include "io/matpower/fields.hpp"

/// A case's tables, whose cells are checked as they are read. A fault is a ReadError with the file and the line.
namespace eipa::matpower {

/// A column as MATPOWER's manual names and numbers it, from 1.
struct Column {
  std::size_t number;
  std::string_view name;
};

/// One row of a table.
class Cells {
 public:
  Cells(const CaseFile& file, std::string_view table, std::size_t line, std::span<const double> numbers)
      : file_(&file), table_(table), line_(line), numbers_(numbers) {}

  /// "FILE:LINE: mpc.TABLE: message".
  [[nodiscard]] std::string about(std::string_view message) const;
  [[noreturn]] void refuse(std::string_view cause) const;

  [[nodiscard]] std::size_t size() const { return numbers_.size(); }
  [[nodiscard]] bool has(Column column) const { return column.number <= size(); }
  [[nodiscard]] bool has_nonzero_after(std::size_t columns) const;

  /// May be infinite.
  [[nodiscard]] double limit(Column column) const;
  [[nodiscard]] double finite(Column column) const;
  [[nodiscard]] Index whole(Column column) const;
  /// The limits in two columns, times `scale`.
  [[nodiscard]] Bounds range(Column lower, Column upper, double scale = 1) const;

 private:
  const CaseFile* file_;
  std::string_view table_;
  std::size_t line_;
  std::span<const double> numbers_;
};

/// The field must exist, and hold numbers.
[[nodiscard]] const Value& required_field(const CaseFile& file, std::string_view name);

/// The rows of a required field, which may differ in length.
[[nodiscard]] std::vector<Cells> rows_of(const CaseFile& file, std::string_view name);

/// Refuses rows of unequal length, since a dropped cell would shift the later ones into the wrong columns.
[[nodiscard]] std::vector<Cells> table_of(const CaseFile& file, std::string_view name);

/// Notices about rows. A remark that fits many rows is made once, at the first, with their count.
class RowNotices {
 public:
  /// `remark` must outlive this object.
  void add(const Cells& row, std::string_view remark);
  void append_to(std::vector<std::string>& notices) const;

 private:
  struct Remark {
    std::string_view text;
    std::string at_first_row;
    std::size_t later_rows = 0;
  };

  std::vector<Remark> remarks_;
};

}  // namespace eipa::matpower
