#include "cli/csv.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>
#include <utility>

#include "base/columns.hpp"
#include "base/decode.hpp"
#include "base/number.hpp"
#include "cli/input.hpp"
#include "cli/user_error.hpp"

namespace eipa::apps {
namespace {

constexpr auto npos = std::string_view::npos;
constexpr char text_guard = '\'';
constexpr std::string_view digits = "0123456789";

/// `text` as C writes numbers, if it is a number with this decimal mark. The other mark, spaces or apostrophes may
/// group the thousands.
std::optional<std::string> plain_number(std::string_view text, char decimal_mark) {
  const std::string_view grouping = decimal_mark == '.' ? ", '" : ". '";
  std::string plain;
  if (text.starts_with('-') || text.starts_with('+')) {
    plain = text.front();
    text.remove_prefix(1);
  }
  const std::size_t leading = std::min(text.find_first_not_of(digits), text.size());
  if (leading == 0 && !text.starts_with(decimal_mark)) return std::nullopt;
  const bool may_group = leading <= 3 && !text.starts_with('0');
  plain += text.substr(0, leading);
  text.remove_prefix(leading);
  while (may_group && text.size() >= 4 && grouping.find(text.front()) != npos &&
         std::min(text.find_first_not_of(digits, 1), text.size()) == 4) {
    plain += text.substr(1, 3);
    text.remove_prefix(4);
    if (text.starts_with('e') || text.starts_with('E')) return std::nullopt;
  }
  if (text.starts_with(decimal_mark)) {
    plain += '.';
    text.remove_prefix(1);
  }
  if (text.find_first_of(".,") != npos) return std::nullopt;
  plain += text;
  return text::parse_number(plain) ? std::optional(plain) : std::nullopt;
}

/// True for a formula, for text such as 007 or 1e5 that would come back spelled as another number, and for text that
/// would be mistaken for guarded.
bool needs_guard(std::string_view text) {
  const std::size_t first = text.find_first_not_of(' ');
  if (first == npos) return false;
  if (std::string_view("=+-@\t\r\n'").find(text[first]) != npos) return true;
  const bool small_integer = text.size() < 10 && text.front() != '0' && text.find_first_not_of(digits) == npos;
  return !small_integer && (plain_number(text, '.') || plain_number(text, ','));
}

struct ToCell {
  std::string operator()(Index number) const { return std::to_string(number); }
  std::string operator()(double number) const { return std::isfinite(number) ? fmt::format("{}", number) : ""; }

  std::string operator()(const std::string& bytes) const {
    std::string cell = text::to_utf8(bytes);
    if (needs_guard(cell)) cell.insert(cell.begin(), text_guard);
    if (cell.find_first_of(",;|\"\t\r\n") == npos && trim_cell(cell) == cell) return cell;
    std::string quoted = "\"";
    for (const char letter : cell) quoted.append(letter == '"' ? 2 : 1, letter);
    return quoted + '"';
  }

  template <typename Compound>
  std::string operator()(const Compound& /*value*/) const {
    throw std::logic_error("a CSV cell holds one number or one text");
  }
};

template <typename CellOf>
std::string join_cells(const Record& record, CellOf cell_of) {
  std::string line;
  for (const Field& field : record) {
    if (&field != &record.front()) line += ',';
    line += cell_of(field);
  }
  return line + "\r\n";
}

/// The separator that a `sep=` line names, or else the one that the first lines hold most of outside quotes.
char find_separator(std::string_view text) {
  if (text.starts_with("sep=") && text.size() > 4) return text[4];
  std::size_t best_count = 0;
  char best = ',';
  for (const char candidate : {';', '\t', ',', '|'}) {
    std::size_t count = 0;
    bool quoted = false;
    for (const char letter : text.substr(0, 4096)) {
      if (letter == '"') quoted = !quoted;
      if (letter == candidate && !quoted) ++count;
    }
    if (count > best_count) {
      best_count = count;
      best = candidate;
    }
  }
  return best;
}

/// The rows that are not blank, each up to its last cell that is not empty.
std::vector<CsvRow> filled_rows(std::string_view text, char separator, std::string_view source) {
  std::vector<CsvRow> rows;
  std::size_t widest = 0;
  split_csv(text, separator, source, [&](CsvRow row) {
    if (row.ends_in_quotes) throw UserError(fmt::format("{}:{}: a quote is never closed", source, row.line));
    while (!row.cells.empty() && row.cells.back().empty()) row.cells.pop_back();
    if (row.cells.empty()) return;
    row.cells.shrink_to_fit();
    widest = std::max(widest, row.cells.size());
    if (widest * (rows.size() + 1) > most_csv_cells)
      throw UserError(fmt::format("{}:{}: the table is over the limit of {} cells", source, row.line, most_csv_cells));
    rows.push_back(std::move(row));
  });
  return rows;
}

/// The mark for numbers that fit both, such as 1,234: the one that most others call for. A spreadsheet that takes
/// 5.5e-17 for text leaves its point, so such cells count only where no other tells.
char find_decimal_mark(const CsvTable& table, char separator) {
  std::ptrdiff_t lead_of_comma = 0;
  std::ptrdiff_t lead_in_exponent_form = 0;
  bool has_doubtful_comma = false;
  for (const auto& row : table.rows) {
    for (const std::string& cell : row) {
      const bool fits_comma = plain_number(cell, ',').has_value();
      const bool fits_point = plain_number(cell, '.').has_value();
      (cell.find_first_of("eE") == npos ? lead_of_comma : lead_in_exponent_form) += int{fits_comma} - int{fits_point};
      has_doubtful_comma = has_doubtful_comma || (fits_comma && fits_point && cell.find(',') != npos);
    }
  }
  if (lead_of_comma != 0) return lead_of_comma > 0 ? ',' : '.';
  const bool semicolons_tell = separator == ';' && (has_doubtful_comma || lead_in_exponent_form == 0);
  return semicolons_tell || lead_in_exponent_form > 0 ? ',' : '.';
}

void restore_cells(CsvTable& table) {
  for (auto& row : table.rows) {
    for (std::string& cell : row) {
      if (cell.starts_with(text_guard)) {
        if (needs_guard(std::string_view(cell).substr(1))) cell.erase(0, 1);
      } else if (auto plain = plain_number(cell, table.decimal_mark)) {
        cell = std::move(*plain);
      } else if (auto other = plain_number(cell, table.decimal_mark == '.' ? ',' : '.')) {
        cell = std::move(*other);
      }
    }
  }
}

}  // namespace

std::string csv_header(const Record& record) {
  return join_cells(record, [](const Field& field) { return ToCell{}(field.key); });
}

std::string csv_line(const Record& record) {
  return join_cells(record, [](const Field& field) { return std::visit(ToCell{}, field.value); });
}

std::optional<std::size_t> CsvTable::find_column(std::string_view name) const {
  const auto matches = [&](const std::string& heading) {
    return text::upper_case(trim_cell(heading)) == text::upper_case(name);
  };
  const auto found = std::ranges::find_if(columns, matches);
  if (found == columns.end()) return std::nullopt;
  if (std::ranges::count_if(columns, matches) > 1) {
    throw UserError(fmt::format("{}: two columns are called \"{}\"", source, name));
  }
  return static_cast<std::size_t>(found - columns.begin());
}

std::size_t CsvTable::column(std::string_view name) const {
  if (const auto found = find_column(name)) return *found;
  throw UserError(fmt::format("{}: there is no column \"{}\"", source, name));
}

double CsvTable::number(std::size_t row, std::size_t column) const {
  const std::string_view cell = trim_cell(rows[row][column]);
  if (cell.empty()) return std::numeric_limits<double>::quiet_NaN();
  if (const auto value = text::parse_number(cell)) return *value;
  throw UserError(fmt::format("{}: {} is \"{}\", which is not a number", place(row), columns[column], cell));
}

std::string CsvTable::place(std::size_t row) const { return fmt::format("{}:{}", source, lines[row]); }

CsvTable parse_csv(std::string_view text, std::string_view name_for_messages) {
  const std::string decoded = text::to_utf8(text::decode(std::string(text)));
  if (decoded.starts_with("PK\x03\x04")) {
    throw UserError(fmt::format("{}: this is a workbook or an archive; save it as CSV", name_for_messages));
  }
  const char separator = find_separator(decoded);
  std::vector<CsvRow> rows = filled_rows(decoded, separator, name_for_messages);
  CsvTable table{.columns = {}, .rows = {}, .source = std::string(name_for_messages)};
  if (rows.empty()) return table;

  // A title, like a sep= line, fills one cell.
  auto header = std::ranges::find_if(rows, [](const CsvRow& row) { return row.cells.size() > 1; });
  if (header == rows.end()) header = rows.begin();
  table.columns = header->cells;
  for (auto row = header + 1; row != rows.end(); ++row) {
    if (row->cells == table.columns) continue;  // Files joined end to end repeat the header.
    if (row->cells.size() > table.columns.size()) {
      throw UserError(fmt::format("{}:{}: the row has {} cells, but the header on line {} has {}", name_for_messages,
                                  row->line, row->cells.size(), header->line, table.columns.size()));
    }
    row->cells.resize(table.columns.size());
    table.rows.push_back(std::move(row->cells));
    table.lines.push_back(row->line);
  }
  table.decimal_mark = find_decimal_mark(table, separator);
  restore_cells(table);
  return table;
}

CsvTable read_csv(const std::filesystem::path& file) {
  return parse_csv(read_input(file, most_csv_bytes), file.string());
}

}  // namespace eipa::apps
