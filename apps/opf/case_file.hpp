#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

/// The syntax of a MATPOWER case file: a MATLAB function that assigns constants to the fields of one struct.
namespace eipa::apps::opf {

struct CaseRow {
  std::size_t line = 0;
  std::vector<double> numbers{};  ///< NaN for a cell that is no number.
  std::string text{};             ///< The first cell that is no number, as written.
};

/// The value of one field. A lone number or string is one row of one cell.
struct CaseField {
  std::size_t line = 0;
  std::vector<CaseRow> rows{};
};

struct CaseFile {
  std::string source{};                                    ///< What messages call the file.
  std::map<std::string, CaseField, std::less<>> fields{};  ///< By name, such as "bus" or "reserves.zones".

  /// "FILE:LINE: message".
  [[nodiscard]] std::string at(std::size_t line, std::string_view message) const;
};

/// Takes text in any encoding that text::decode knows. Throws UserError, also for a statement that computes.
[[nodiscard]] CaseFile parse_case(std::string bytes, std::string name_for_messages);

/// parse_case on a file. Throws UserError.
[[nodiscard]] CaseFile read_case(const std::filesystem::path& file);

}  // namespace eipa::apps::opf
