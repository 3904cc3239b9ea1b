#include "io/matpower/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "eipa/read.hpp"

namespace eipa::matpower {

std::string Cells::about(std::string_view message) const {
  return file_->at(line_, fmt::format("mpc.{}: {}", table_, message));
}

void Cells::refuse(std::string_view cause) const { throw ReadError(about(cause)); }

bool Cells::has_nonzero_after(std::size_t columns) const {
  return columns < size() && std::ranges::any_of(numbers_.subspan(columns), [](double cell) { return cell != 0; });
}

double Cells::limit(Column column) const {
  if (!has(column)) refuse(fmt::format("the row ends before column {}, {}", column.number, column.name));
  const double value = numbers_[column.number - 1];
  if (std::isnan(value)) refuse(fmt::format("{} is NaN", column.name));
  return value;
}

double Cells::finite(Column column) const {
  const double value = limit(column);
  if (!std::isfinite(value)) refuse(fmt::format("{} must be finite", column.name));
  return value;
}

Index Cells::whole(Column column) const {
  const double value = limit(column);
  if (value < 0 || !is_whole(value)) {
    refuse(fmt::format("{} is {}, which is not a whole number", column.name, value));
  }
  return static_cast<Index>(value);
}

Bounds Cells::range(Column lower, Column upper, double scale) const {
  const double low = limit(lower);
  const double high = limit(upper);
  if (low > high || low == inf || high == -inf) {
    refuse(fmt::format("no value lies between {} = {} and {} = {}", lower.name, low, upper.name, high));
  }
  return {low * scale, high * scale};
}

const Value& required_field(const CaseFile& file, std::string_view name) {
  const auto found = file.fields.find(name);
  if (found == file.fields.end()) throw ReadError(fmt::format("{}: the case has no mpc.{}", file.source, name));
  if (!found->second.failure.empty()) throw ReadError(found->second.failure);
  return found->second;
}

std::vector<Cells> rows_of(const CaseFile& file, std::string_view name) {
  const Value& field = required_field(file, name);
  std::vector<Cells> rows;
  rows.reserve(field.numbers.rows());
  for (std::size_t row = 0; row < field.numbers.rows(); ++row) {
    const std::size_t line = field.numbers.line_of(row);
    rows.emplace_back(file, name, line > 0 ? line : field.line, field.numbers.row(row));
  }
  return rows;
}

std::vector<Cells> table_of(const CaseFile& file, std::string_view name) {
  std::vector<Cells> rows = rows_of(file, name);
  for (const Cells& row : rows) {
    if (row.size() == rows.front().size()) continue;
    row.refuse(fmt::format("this row has {} columns, and the first has {}", row.size(), rows.front().size()));
  }
  return rows;
}

void RowNotices::add(const Cells& row, std::string_view remark) {
  const auto found = std::ranges::find(remarks_, remark, &Remark::text);
  if (found == remarks_.end()) {
    remarks_.push_back({remark, row.about(remark)});
  } else {
    ++found->later_rows;
  }
}

void RowNotices::append_to(std::vector<std::string>& notices) const {
  for (const Remark& remark : remarks_) {
    notices.push_back(remark.at_first_row);
    if (remark.later_rows > 0) notices.back() += fmt::format(" ({} rows in all)", remark.later_rows + 1);
  }
}

}  // namespace eipa::matpower
