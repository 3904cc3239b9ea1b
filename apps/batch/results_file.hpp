#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "cli/csv.hpp"
#include "cli/descriptor.hpp"
#include "cli/problem_file.hpp"

namespace eipa::apps {

/// The line of column names that a results file begins with.
[[nodiscard]] std::string results_header();

/// Tells a problem's file from another of the same name, wherever it has been moved. Empty if it cannot be read twice.
[[nodiscard]] std::string checksum_of(const ProblemFile& problem);

/// A CSV file that one batch at a time appends rows to. The rows that it already has keep their contents.
/// Every member throws UserError.
class ResultsFile {
 public:
  /// Creates the file, or with `resume` takes up an existing one: it drops a last row that was cut short, and adds the
  /// columns that an earlier release lacked. One that a spreadsheet has saved in another form is first copied, and then
  /// put back into ours. If it throws, an existing file is as it was. `options` goes into each new row.
  ResultsFile(std::filesystem::path path, bool resume, std::string options);

  /// A row that names no options agrees with any.
  void require_same_options() const;
  /// The status in the problem's row, if the file had one when it was opened. The row must be of this very file.
  [[nodiscard]] std::optional<std::string> earlier_status(const ProblemFile& problem) const;
  /// Takes the line of a result_record, and returns once it is on disk.
  void append(const ProblemFile& problem, const std::string& checksum, std::string_view line);
  /// If another program has saved, moved or removed the file, this goes on with the one that has the name now, and
  /// gives it the rows of this batch that it lacks.
  void recover_if_changed();

 private:
  struct KnownRow {
    std::string status, file, checksum, options, place;
  };
  /// The device, the inode, the size and the time of the last change.
  using Stamp = std::array<std::int64_t, 5>;

  void open_and_lock();
  void take_up();
  void take_up(std::string_view bytes);
  void restore_our_form(std::string_view bytes);
  void replace(std::string_view bytes);
  void write(std::string_view bytes);
  void note_rows(const CsvTable& table);
  [[noreturn]] void refuse_to_resume(std::string_view cause) const;
  [[noreturn]] void fail_to_write() const;

  std::filesystem::path path_;
  std::string options_;
  Descriptor file_;
  Stamp stamp_{};
  std::size_t columns_ = 0;  ///< A user may add more than ours.
  std::map<std::string, KnownRow> known_rows_;
  std::vector<std::pair<std::string, std::string>> own_rows_;  ///< Keys and lines.
};

}  // namespace eipa::apps
