#include "batch/results_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>
#include <utf8.h>
#include <zlib.h>

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <system_error>
#include <thread>
#include <utility>

#include "base/number.hpp"
#include "base/wording.hpp"
#include "batch/problem_list.hpp"
#include "cli/output.hpp"
#include "cli/result_record.hpp"
#include "cli/user_error.hpp"
#include "cli/whole_file.hpp"

namespace eipa::apps {
namespace {

constexpr std::size_t first_release_columns = 21;

/// What follows the last line end that is outside quotes.
CsvRow unended_row(std::string_view bytes, std::string_view source) {
  CsvRow unended;
  split_csv(bytes, ',', source, [&](CsvRow row) {
    if (row.ends_in_quotes || !row.text.ends_with('\n')) unended = std::move(row);
  });
  return unended;
}

/// Each of the whole `rows`, filled with empty cells up to `count`.
std::string with_cells(std::string_view rows, std::size_t count) {
  std::string filled;
  split_csv(rows, ',', "the results", [&](const CsvRow& row) {
    filled.append(row.text.substr(0, row.text.find_last_not_of("\r\n") + 1));
    filled.append(row.cells.empty() ? 0 : count - std::min(row.cells.size(), count), ',').append("\r\n");
  });
  return filled;
}

/// The first line, without what a spreadsheet may add and still leave the file fit for our rows.
std::string bare_header(std::string_view bytes) {
  constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";
  if (bytes.starts_with(byte_order_mark)) bytes.remove_prefix(byte_order_mark.size());
  std::string line(bytes.substr(0, bytes.find('\n')));
  if (line.ends_with('\r')) line.pop_back();
  std::erase(line, '"');
  return line;
}

/// The last columns, which say where a row comes from.
Record origin(const std::string& file, const std::string& checksum, const std::string& options) {
  return {{"file", file}, {"checksum", checksum}, {"options", options}};
}

Record empty_row() {
  Record row = result_record({}, {}, {}, 0);
  std::ranges::move(origin("", "", ""), std::back_inserter(row));
  return row;
}

/// The text of a results file in our own form, with the rows of a `table` that a spreadsheet has saved in another.
/// It has our columns, empty where the table lacks one, and then the table's further columns.
std::string in_our_form(const CsvTable& table) {
  const Record ours = empty_row();
  Record record = ours;
  std::vector<std::optional<std::size_t>> sources;  // In the table.
  for (const Field& field : ours) sources.push_back(table.find_column(field.key));
  for (std::size_t source = 0; source < table.columns.size(); ++source) {
    if (std::ranges::count(sources, std::optional(source)) > 0) continue;
    sources.emplace_back(source);
    record.push_back({table.columns[source], std::string()});
  }

  std::string lines = csv_header(record);
  for (const std::vector<std::string>& row : table.rows) {
    for (std::size_t k = 0; k < sources.size(); ++k) {
      const std::string cell = sources[k] ? row[*sources[k]] : "";
      // Our text may look like a number, as the name 007 does.
      const bool is_text = k < ours.size() && std::holds_alternative<std::string>(ours[k].value);
      const double number = is_text ? inf : text::parse_number(trim_cell(cell)).value_or(inf);
      record[k].value = std::isfinite(number) ? Value(number) : Value(cell);
    }
    lines += csv_line(record);
  }
  return lines;
}

/// Writes `bytes` to a new file beside `original`, and returns its name.
std::string keep_copy(const std::filesystem::path& original, std::string_view bytes) {
  std::string name = original.string() + ".bak";
  for (int number = 2; std::filesystem::exists(std::filesystem::symlink_status(name)); ++number)
    name = fmt::format("{}.bak{}", original.string(), number);
  write_file(name, bytes);
  return name;
}

/// All zero if `look`, which is stat or fstat, fails.
template <typename File>
std::array<std::int64_t, 5> stamp_of(int (*look)(File, struct stat*), File file) {
  struct stat facts {};
  look(file, &facts);
  return {static_cast<std::int64_t>(facts.st_dev), static_cast<std::int64_t>(facts.st_ino), facts.st_size,
          facts.st_mtim.tv_sec, facts.st_mtim.tv_nsec};
}

}  // namespace

std::string results_header() { return csv_header(empty_row()); }

std::string checksum_of(const ProblemFile& problem) {
  std::error_code missing;
  if (!std::filesystem::is_regular_file(problem.path, missing)) return "";
  gzFile file = gzopen(problem.path.c_str(), "rbe");  // so that packing a file does not make it another
  if (file == nullptr) return "";
  constexpr std::int64_t most_bytes = 2'000'000'000;  // which no reader goes beyond
  std::array<unsigned char, 1 << 16> buffer{};
  uLong sum = 0;
  for (int count = 0; gztell(file) < most_bytes && (count = gzread(file, buffer.data(), buffer.size())) > 0;)
    sum = crc32(sum, buffer.data(), count);
  gzclose(file);
  return fmt::format("crc32:{:08x}", sum);
}

ResultsFile::ResultsFile(std::filesystem::path path, bool resume, std::string options)
    : path_(std::move(path)), options_(std::move(options)) {
  open_and_lock();
  if (!resume && !std::filesystem::is_empty(path_)) {
    throw UserError(
        fmt::format("{} exists; add --resume to go on with it, or remove it to start again", path_.string()));
  }
  take_up();
}

// Unlike flock's, this lock is not inherited, so a child that is slow to die cannot hold up the next batch.
// Closing any other descriptor of the file would release it. Some cluster file systems have no locks, and go without.
void ResultsFile::open_and_lock() {
  if (std::error_code missing; std::filesystem::is_other(path_, missing)) {
    throw UserError(fmt::format("cannot write {}: the results need a regular file", path_.string()));
  }
  file_ = Descriptor();
  file_ = Descriptor(open(path_.c_str(), O_RDWR | O_CREAT | O_APPEND | O_CLOEXEC, 0666));
  if (!file_.is_open()) fail_to_write();
  stamp_ = stamp_of(fstat, file_.number());
  struct flock whole_file {};
  whole_file.l_type = F_WRLCK;
  whole_file.l_whence = SEEK_SET;
  if (fcntl(file_.number(), F_SETLK, &whole_file) != 0 && (errno == EACCES || errno == EAGAIN)) {
    throw UserError(fmt::format("another batch is writing {}; give each batch its own file", path_.string()));
  }
}

void ResultsFile::take_up() {
  if (std::filesystem::file_size(path_) > most_csv_bytes)
    refuse_to_resume(fmt::format("the file is over the limit of {} bytes", most_csv_bytes));
  std::string bytes;
  if (!file_.read_into(bytes)) fail_to_write();
  known_rows_.clear();
  columns_ = empty_row().size();
  const std::string header = results_header();
  if (header.starts_with(bytes)) {
    write(header.substr(bytes.size()));
  } else {
    take_up(bytes);
  }
}

void ResultsFile::take_up(std::string_view bytes) {
  const std::string ours = bare_header(results_header());
  const std::string header = bare_header(bytes);
  const std::size_t columns = std::min<std::size_t>(std::ranges::count(header, ',') + 1, columns_);
  const bool has_our_columns = (ours + ',').starts_with(header + ',') || header.starts_with(ours + ',');
  if (columns < first_release_columns || !has_our_columns || header.find('\r') != std::string::npos) {
    return restore_our_form(bytes);
  }

  const CsvRow tail = unended_row(bytes, path_.string());
  const std::string_view unended = tail.text;
  // One write makes one row, so a kill cannot leave several lines unfinished.
  if (std::ranges::count(unended, '\n') > 0)
    refuse_to_resume(fmt::format("a quote on line {} is never closed", tail.line));
  const std::string_view last_cell = unended.substr(unended.rfind(',') + 1);
  const bool has_cut_options = header == ours && unended.find(",crc32:") != std::string::npos &&
                               last_cell != options_ && options_.starts_with(last_cell);
  const bool torn = !unended.empty() &&
                    (has_cut_options || tail.ends_in_quotes || tail.cells.size() < columns || !utf8::is_valid(unended));
  const std::string_view kept = torn ? bytes.substr(0, bytes.size() - unended.size()) : bytes;
  if (!utf8::is_valid(kept)) return restore_our_form(bytes);
  const CsvTable table = parse_csv(kept, path_.string());
  if (table.decimal_mark != '.') return restore_our_form(bytes);
  note_rows(table);

  std::string line_end;
  if (torn) {
    print_diagnostic(fmt::format("notice: the last row of {} was cut short, and is dropped", path_.string()));
  } else if (!unended.empty()) {
    if (!unended.ends_with('\r') && !table.rows.empty()) {
      print_diagnostic(fmt::format("notice: {}: the last line end is missing; if the row was cut short, delete it",
                                   table.place(table.rows.size() - 1)));
    }
    line_end = unended.ends_with('\r') ? "\n" : "\r\n";
  }
  if (columns < columns_) {
    const std::string lines = std::string(kept) + line_end;
    return replace(results_header() + with_cells(lines.substr(lines.find('\n') + 1), columns_));
  }
  columns_ = table.columns.size();
  if (torn && ftruncate(file_.number(), static_cast<off_t>(kept.size())) != 0) fail_to_write();
  write(line_end);
}

// Our rows cannot follow rows with other separators, decimal marks or encodings.
void ResultsFile::restore_our_form(std::string_view bytes) {
  if (bytes.starts_with("\x1F\x8B")) refuse_to_resume("it is packed by gzip; unpack it first");
  const CsvTable table = parse_csv(bytes, path_.string());
  const Record ours = empty_row();
  for (std::size_t k = 0; k < first_release_columns; ++k) {
    if (table.find_column(ours[k].key)) continue;
    refuse_to_resume(fmt::format("it has no column \"{}\", as a results file does", ours[k].key));
  }
  const std::string restored = in_our_form(table);
  const CsvTable restored_table = parse_csv(restored, path_.string());
  note_rows(restored_table);
  columns_ = restored_table.columns.size();

  const std::string copy = keep_copy(path_, bytes);
  print_diagnostic(fmt::format("notice: {} was saved in another form, and is put back into eipa's; {} has it as it was",
                               path_.string(), copy));
  replace(restored);
}

void ResultsFile::replace(std::string_view bytes) {
  write_file(path_, bytes);
  open_and_lock();
}

void ResultsFile::note_rows(const CsvTable& table) {
  const std::optional<std::size_t> file = table.find_column("file");
  const std::optional<std::size_t> checksum = table.find_column("checksum");
  const std::optional<std::size_t> options = table.find_column("options");
  const std::size_t name = table.column("name");
  const std::size_t parameters = table.column("parameters");
  const std::size_t status = table.column("status");
  for (std::size_t k = 0; k < table.rows.size(); ++k) {
    const std::vector<std::string>& row = table.rows[k];
    // A user may have given such a name to a column of an earlier release's file.
    const bool has_origin = checksum && row.at(*checksum).starts_with("crc32:");
    const auto cell = [&](std::optional<std::size_t> column) { return column && has_origin ? row.at(*column) : ""; };
    if (row.at(status).empty()) {
      print_diagnostic(fmt::format("notice: {}: the row has no status, and does not count; delete it", table.place(k)));
    } else {
      known_rows_[row_key(row.at(name), row.at(parameters))] = {row.at(status), cell(file), cell(checksum),
                                                                cell(options), table.place(k)};
    }
  }
}

void ResultsFile::require_same_options() const {
  for (const auto& [key, row] : known_rows_) {
    if (row.options.empty() || row.options == options_) continue;
    refuse_to_resume(
        fmt::format("the row at {} was run with `{}`, and this batch has `{}`; give the same options, or "
                    "add --mix-options",
                    row.place, row.options, options_));
  }
}

std::optional<std::string> ResultsFile::earlier_status(const ProblemFile& problem) const {
  const auto found = known_rows_.find(row_key(problem.name(), problem.assignments()));
  if (found == known_rows_.end()) return std::nullopt;
  const KnownRow& row = found->second;
  const std::string checksum = row.checksum.empty() ? "" : checksum_of(problem);
  if (checksum.empty() || checksum == row.checksum) return row.status;
  refuse_to_resume(
      fmt::format("the row at {} is of {} as it was then, and {} has other contents; delete the row, or "
                  "use another results file",
                  row.place, row.file, problem.path.string()));
}

void ResultsFile::append(const ProblemFile& problem, const std::string& checksum, std::string_view line) {
  const std::string row = fmt::format("{},{}", line.substr(0, line.rfind("\r\n")),
                                      csv_line(origin(one_line(problem.path.string()), checksum, one_line(options_))));
  own_rows_.emplace_back(row_key(problem.name(), problem.assignments()), row);
  if (stamp_of(stat, path_.c_str()) == stamp_) write(with_cells(row, columns_));
  recover_if_changed();
}

void ResultsFile::recover_if_changed() {
  Stamp seen = stamp_of(stat, path_.c_str());
  if (seen == stamp_) return;
  Stamp before;
  do {  // until the other program has finished
    std::this_thread::sleep_for(std::chrono::milliseconds(200));
    before = std::exchange(seen, stamp_of(stat, path_.c_str()));
  } while (before != seen);
  try {
    std::string bytes;
    if (seen == Stamp{} && lseek(file_.number(), 0, SEEK_SET) == 0 && file_.read_into(bytes)) write_file(path_, bytes);
    open_and_lock();
    take_up();
    for (const auto& [key, row] : own_rows_) {
      if (!known_rows_.contains(key)) write(with_cells(row, columns_));
    }
  } catch (const UserError& error) {
    std::string rows = results_header();
    for (const auto& [key, row] : own_rows_) rows += row;
    throw UserError(
        fmt::format("{}; it was changed during the batch, whose rows are in {}", error.what(), keep_copy(path_, rows)));
  }
}

void ResultsFile::write(std::string_view bytes) {
  const off_t length = lseek(file_.number(), 0, SEEK_END);
  if (!file_.write_all(bytes)) {
    const int cause = errno;
    if (ftruncate(file_.number(), length) == 0) errno = cause;  // A full disk must not leave half a row.
    fail_to_write();
  }
  if (fdatasync(file_.number()) != 0 && errno != EINVAL) fail_to_write();
  stamp_ = stamp_of(fstat, file_.number());
}

void ResultsFile::refuse_to_resume(std::string_view cause) const {
  throw UserError(fmt::format("cannot resume {}: {}", path_.string(), cause));
}

void ResultsFile::fail_to_write() const {
  throw UserError(fmt::format("cannot write {}: {}", path_.string(), std::generic_category().message(errno)));
}

}  // namespace eipa::apps
