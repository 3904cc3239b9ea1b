// Whatever the bytes, the reader refuses them with a UserError or gives a full table. And whatever a row holds, it
// reads back as it was written, which is how --resume knows a problem again.

#include <cmath>
#include <cstring>
#include <string>

#include "../input.hpp"
#include "base/wording.hpp"
#include "cli/csv.hpp"
#include "cli/user_error.hpp"

namespace {

using namespace eipa::apps;
using eipa::fuzz::require;

/// Stands for a file's name or a message. Its first bytes also serve as a number.
void check_round_trip(const std::string& bytes) {
  const std::string words = eipa::one_line(bytes);
  require(eipa::one_line(words) == words, "a row's name gives the same key as its file's");
  double number = 0;
  std::memcpy(&number, bytes.data(), std::min(bytes.size(), sizeof number));
  const Record record{{"name", words}, {"status", std::string("solved")}, {"seconds", number}, {"message", words}};
  const CsvTable table = parse_csv(csv_header(record) + csv_line(record), "written.csv");
  require(table.columns.size() == record.size() && table.rows.size() == 1, "a row reads back as one row");
  require(table.rows[0][0] == words && table.rows[0][3] == words, "text reads back");
  require(std::isfinite(number) ? table.number(0, 2) == number : std::isnan(table.number(0, 2)), "a number reads back");
}

void check_table(const CsvTable& table) {
  require(table.lines.size() == table.rows.size(), "each row has a line");
  for (std::size_t row = 0; row < table.rows.size(); ++row) {
    require(table.rows[row].size() == table.columns.size(), "each row has a cell for every column");
    require(row == 0 || table.lines[row - 1] < table.lines[row], "the lines rise");
  }
  if (!table.rows.empty()) check_round_trip(table.rows.back().back());
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer chooses the name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  const std::string text(bytes, bytes + size);
  check_round_trip(text);
  CsvTable table;
  try {
    table = parse_csv(text, "input.csv");
  } catch (const UserError& error) {
    require(std::string(error.what()).starts_with("input.csv"), "a refusal names the file");
  }
  check_table(table);
  return 0;
}
