#include "batch/problem_list.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <iterator>
#include <map>
#include <optional>
#include <sstream>
#include <system_error>
#include <utility>

#include "base/columns.hpp"
#include "base/decode.hpp"
#include "base/file.hpp"
#include "base/wording.hpp"
#include "cli/output.hpp"
#include "cli/user_error.hpp"
#include "io/file_name.hpp"

namespace eipa::apps {
namespace {

namespace fs = std::filesystem;

constexpr std::uintmax_t most_list_bytes = 100'000'000;
constexpr std::size_t most_path_and_parameter_bytes = 10'000;

using text::trim;

std::string_view before_comment(std::string_view text) { return trim(text.substr(0, text.find('#'))); }

std::vector<std::string> words_of(std::string_view text) {
  std::istringstream stream{std::string(text)};
  return {std::istream_iterator<std::string>(stream), {}};
}

/// A path without quotes may hold blanks. It runs to the last word with a problem file's extension, or failing that
/// to the first NAME=VALUE.
std::size_t unquoted_path_length(std::string_view line) {
  std::size_t to_extension = 0;
  std::size_t to_assignment = 0;
  for (std::size_t end = 1; end <= line.size(); ++end) {
    if (end < line.size() && !text::is_blank(line[end])) continue;
    const std::string_view path = line.substr(0, end);
    if (format_of(path)) to_extension = end;
    if (to_assignment == 0 || path.find('=') == std::string_view::npos) to_assignment = end;
  }
  return to_extension > 0 ? to_extension : to_assignment;
}

std::optional<ProblemFile> parse_line(std::string_view line) {
  line = trim(line);
  ProblemFile file;
  if (line.starts_with('"') || line.starts_with('\'')) {
    const std::size_t closing = line.find(line.front(), 1);
    if (closing == std::string_view::npos) throw UserError("the quote before the path is not closed");
    file.path = line.substr(1, closing - 1);
    if (file.path.empty()) throw UserError("the path is empty");
    line = before_comment(line.substr(closing + 1));
  } else {
    line = before_comment(line);
    if (line.empty()) return std::nullopt;
    if (line.size() > most_path_and_parameter_bytes) {
      throw UserError(fmt::format("the line is over the limit of {} bytes", most_path_and_parameter_bytes));
    }
    const std::size_t length = unquoted_path_length(line);
    file.path = trim(line.substr(0, length));
    line.remove_prefix(length);
  }
  for (const std::string& assignment : words_of(line)) file.assign(assignment);
  return file;
}

bool is_same_file(const fs::path& first, const fs::path& second) {
  std::error_code missing;
  return first.lexically_normal() == second.lexically_normal() || fs::equivalent(first, second, missing);
}

[[noreturn]] void refuse_list(const fs::path& list, std::string_view cause) {
  throw UserError(fmt::format("cannot read the list {}: {}", list.string(), cause));
}

std::string text_of_list(const fs::path& list) {
  try {
    return text::decode(text::read_bytes(list, most_list_bytes));
  } catch (const text::FileError& error) {
    refuse_list(list, error.what());
  }
}

/// A list from Windows has backslashes, which are ordinary letters here, and may spell in Latin-1 a name that is UTF-8
/// here.
fs::path beside(const fs::path& list, const fs::path& entry) {
  std::string with_slashes = entry.string();
  std::ranges::replace(with_slashes, '\\', '/');
  for (const std::string& spelling : {entry.string(), with_slashes, text::to_utf8(with_slashes)}) {
    if (std::error_code missing; fs::exists(list.parent_path() / spelling, missing))
      return list.parent_path() / spelling;
  }
  return list.parent_path() / entry;
}

/// A folder may hold a model in several forms, which would share a row. Two in the same form are left to be refused.
void keep_preferred_forms(std::vector<ProblemFile>& problems) {
  const auto rank = [](const fs::path& path) { return std::pair(format_of(path), is_packed(path)); };
  std::map<std::string, fs::path> preferred;
  for (const ProblemFile& file : problems) {
    fs::path& best = preferred.try_emplace(file.name(), file.path).first->second;
    if (rank(file.path) < rank(best)) best = file.path;
  }
  std::erase_if(problems, [&](const ProblemFile& file) {
    const fs::path& best = preferred.at(file.name());
    if (rank(file.path) == rank(best)) return false;
    print_diagnostic(fmt::format("notice: {} is left out, since {} has the same name", file.path.string(),
                                 best.filename().string()));
    return true;
  });
}

}  // namespace

std::vector<ProblemFile> read_list(const fs::path& list) {
  std::istringstream lines(text_of_list(list));
  std::vector<ProblemFile> problems;
  // A list may have any name, even netlib.mps. Such a one must show by its first entry that it is a list.
  const auto may_be_a_problem = [&] { return problems.empty() && format_of(list); };
  std::size_t number = 1;
  for (std::string line; std::getline(lines, line); ++number) {
    std::optional<ProblemFile> file;
    try {
      if (line.find('\0') != std::string::npos) throw UserError("this is not text");
      file = parse_line(line);
    } catch (const UserError& error) {
      if (may_be_a_problem()) refuse_list(list, "it is a problem file");
      throw UserError(fmt::format("{}:{}: {}", list.string(), number, error.what()));
    }
    if (!file) continue;
    file->path = beside(list, file->path);
    if (std::error_code missing; may_be_a_problem() && !fs::exists(file->path, missing)) {
      refuse_list(list, "it is a problem file");
    }
    problems.push_back(std::move(*file));
  }
  if (problems.empty()) throw UserError(fmt::format("the list {} names no problem", list.string()));
  return problems;
}

std::vector<ProblemFile> problems_at(const fs::path& path) {
  std::error_code error;
  if (!fs::is_directory(path, error)) return {{.path = path}};

  const fs::directory_iterator entries(path, error);
  if (error) throw UserError(fmt::format("cannot read the folder {}: {}", path.string(), error.message()));
  std::vector<ProblemFile> problems;
  for (const fs::directory_entry& entry : entries) {
    const bool hidden = entry.path().filename().string().starts_with('.');  // Such as macOS's ._NAME.SIF.
    if (!hidden && format_of(entry.path()) && !entry.is_directory(error)) {
      problems.push_back({.path = entry.path()});
    }
  }
  if (problems.empty()) {
    throw UserError(fmt::format("the folder {} holds no problem file, whose name would end in {}", path.string(),
                                problem_extensions));
  }
  std::ranges::sort(problems, {}, &ProblemFile::path);
  keep_preferred_forms(problems);
  return problems;
}

std::string row_key(const std::string& name, const std::string& parameters) {
  std::vector<std::string> assignments = words_of(one_line(parameters));
  std::ranges::sort(assignments);
  std::string key = one_line(name);
  for (const std::string& assignment : assignments) key += '/' + assignment;  // No name holds a slash.
  return key;
}

std::string label_of(const ProblemFile& file) {
  return one_line(file.parameters.empty() ? file.name() : file.name() + ' ' + file.assignments());
}

std::vector<ProblemFile> without_repeats(const std::vector<ProblemFile>& problems) {
  std::map<std::string, fs::path> path_of_row;
  std::vector<ProblemFile> distinct;
  for (const ProblemFile& file : problems) {
    const auto [row, is_new] = path_of_row.emplace(row_key(file.name(), file.assignments()), file.path);
    if (is_new) {
      distinct.push_back(file);
    } else if (is_same_file(row->second, file.path)) {
      print_diagnostic(fmt::format("notice: {} is given more than once, and runs once", label_of(file)));
    } else {
      throw UserError(fmt::format("{} and {} would share the row {}; rename one, or run them in separate batches",
                                  row->second.string(), file.path.string(), label_of(file)));
    }
  }
  return distinct;
}

}  // namespace eipa::apps
