#include "cli/csv_rows.hpp"

#include <csv.h>
#include <fmt/format.h>

#include <memory>
#include <new>
#include <optional>
#include <utility>

#include "cli/user_error.hpp"

namespace eipa::apps {

std::string_view trim_cell(std::string_view cell) {
  for (std::size_t before = std::string_view::npos; before != cell.size();) {
    before = cell.size();
    for (const std::string_view blank : {" ", "\t", "\xC2\xA0"}) {
      if (cell.starts_with(blank)) cell.remove_prefix(blank.size());
      if (cell.ends_with(blank)) cell.remove_suffix(blank.size());
    }
  }
  return cell;
}

void split_csv(std::string_view text, char separator, std::string_view source,
               const std::function<void(CsvRow)>& take) {
  csv_parser parser{};
  csv_init(&parser, 0);
  const std::unique_ptr<csv_parser, void (*)(csv_parser*)> owner(&parser, csv_free);
  csv_set_delim(&parser, static_cast<unsigned char>(separator));
  csv_set_term_func(&parser, [](unsigned char byte) -> int { return byte == '\n'; });
  csv_set_space_func(&parser, [](unsigned char byte) -> int { return byte == ' ' || byte == '\t' || byte == '\r'; });

  // The callback only points at the cell, so that no exception passes through C.
  using Cell = std::optional<std::string_view>;
  const auto note_cell = [](void* bytes, std::size_t size, void* cell) {
    *static_cast<Cell*>(cell) = std::string_view(static_cast<const char*>(bytes), size);
  };

  // One byte at a time, since libcsv tells neither the line nor the offset at which a row ends.
  CsvRow row;
  for (std::size_t at = 0, start = 0, line = 1; at <= text.size(); ++at) {
    const bool is_end = at == text.size();
    const bool quoted = parser.quoted != 0;
    csv_set_opts(&parser, quoted ? CSV_STRICT | CSV_STRICT_FINI : 0);  // Elsewhere a quote is a letter, as in 5" pipe.
    Cell cell;
    if (is_end) {
      row.ends_in_quotes = csv_fini(&parser, note_cell, nullptr, &cell) != 0;
    } else if (csv_parse(&parser, &text[at], 1, note_cell, nullptr, &cell) != 1) {
      if (csv_error(&parser) != CSV_EPARSE) throw std::bad_alloc();
      throw UserError(fmt::format("{}:{}: text after a closing quote", source, line));
    }
    if (cell) row.cells.emplace_back(quoted ? *cell : trim_cell(*cell));
    if (row.cells.size() > most_csv_columns)
      throw UserError(fmt::format("{}:{}: the row is over the limit of {} cells", source, row.line, most_csv_columns));

    if (!is_end && text[at] == '\n') ++line;
    if (is_end ? start < at : text[at] == '\n' && parser.quoted == 0) {
      row.text = text.substr(start, at + 1 - start);
      start = at + 1;
      take(std::exchange(row, {.line = line}));
    }
  }
}

}  // namespace eipa::apps
