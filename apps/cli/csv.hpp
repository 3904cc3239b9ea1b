#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cli/csv_rows.hpp"
#include "cli/record.hpp"

namespace eipa::apps {

inline constexpr std::uintmax_t most_csv_bytes = 1'000'000'000;
/// Rows times columns. Each cell costs memory, even one that its row leaves out.
inline constexpr std::size_t most_csv_cells = 100'000'000;

/// The record's keys as one line of RFC 4180, with its CRLF.
[[nodiscard]] std::string csv_header(const Record& record);

/// The record's values as one line of RFC 4180, with its CRLF. Numbers read back exactly, and those that are not
/// finite are empty. Text that a spreadsheet would run as a formula or rewrite as a number gets a leading apostrophe.
/// The record may hold only numbers and text.
[[nodiscard]] std::string csv_line(const Record& record);

struct CsvTable {
  std::vector<std::string> columns;
  std::vector<std::vector<std::string>> rows;  ///< Each has a cell for every column.
  std::string source{};                        ///< What messages call the file.
  std::vector<std::size_t> lines{};            ///< The line on which each row starts, counting from 1.
  char decimal_mark = '.';                     ///< As the file had it.

  /// Letter case does not count.
  [[nodiscard]] std::optional<std::size_t> find_column(std::string_view name) const;
  /// Throws UserError if there is no such column.
  [[nodiscard]] std::size_t column(std::string_view name) const;
  /// NaN if the cell is empty. Throws UserError if it holds anything but a number.
  [[nodiscard]] double number(std::size_t row, std::size_t column) const;
  /// "FILE:LINE", to start a message with.
  [[nodiscard]] std::string place(std::size_t row) const;
};

/// Reads what csv_header and csv_line wrote, even after a spreadsheet saved it again: in another encoding, with
/// semicolons or tabs, a `sep=` line, a title, blank rows or decimal commas. Cells come back as csv_line got them, so
/// numbers have a decimal point and text has lost its apostrophe. Blank text gives no columns. Throws UserError.
[[nodiscard]] CsvTable parse_csv(std::string_view text, std::string_view name_for_messages);

/// parse_csv on a file, which may be packed by gzip. Throws UserError.
[[nodiscard]] CsvTable read_csv(const std::filesystem::path& file);

}  // namespace eipa::apps
