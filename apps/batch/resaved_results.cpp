#include "batch/resaved_results.hpp"

#include <algorithm>
#include <cstddef>
#include <optional>
#include <variant>
#include <vector>

namespace eipa::apps {
namespace {

struct Column {
  std::optional<std::size_t> source;  ///< In the table.
  bool is_text = false;               ///< Even where it looks like a number, as the name 007 does.
};

}  // namespace

std::string in_our_form(const CsvTable& table, const Record& ours) {
  Record record = ours;
  std::vector<Column> columns;
  for (const Field& field : ours) {
    columns.push_back({table.find_column(field.key), std::holds_alternative<std::string>(field.value)});
  }
  for (std::size_t source = 0; source < table.columns.size(); ++source) {
    if (std::ranges::count(columns, std::optional(source), &Column::source) > 0) continue;
    columns.push_back({source});
    record.push_back({table.columns[source], std::string()});
  }

  std::string text = csv_header(record);
  for (const std::vector<std::string>& row : table.rows) {
    for (std::size_t k = 0; k < columns.size(); ++k) {
      const std::string cell = columns[k].source ? row[*columns[k].source] : "";
      const std::optional<double> number = columns[k].is_text ? std::nullopt : finite_number(cell);
      record[k].value = number ? Value(*number) : Value(cell);
    }
    text += csv_line(record);
  }
  return text;
}

}  // namespace eipa::apps
