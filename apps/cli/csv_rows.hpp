#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace eipa::apps {

inline constexpr std::size_t most_csv_columns = 16'384;

struct CsvRow {
  std::size_t line = 1;              ///< On which it starts.
  std::string_view text{};           ///< With its line end, if it has one.
  std::vector<std::string> cells{};  ///< None on a blank line.
  bool ends_in_quotes = false;       ///< Only the last row can.
};

/// Without the spaces, tabs and no-break spaces around it.
[[nodiscard]] std::string_view trim_cell(std::string_view cell);

/// Calls `take` with each row of `text`, whose lines end in LF or CRLF. A cell without quotes is trimmed. Throws
/// UserError, which names `source` and the line.
void split_csv(std::string_view text, char separator, std::string_view source, const std::function<void(CsvRow)>& take);

}  // namespace eipa::apps
