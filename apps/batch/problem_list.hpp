#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "cli/problem_file.hpp"

namespace eipa::apps {

/// Reads a list: on each line a path, absolute or relative to the list, then any NAME=VALUE pairs. Throws UserError.
[[nodiscard]] std::vector<ProblemFile> read_list(const std::filesystem::path& list);

/// The problem files directly in a folder, in the byte order of their names, or else the one file that `path` names.
/// Of a folder's files that hold one problem in several formats, one is taken, with a notice. Throws UserError.
[[nodiscard]] std::vector<ProblemFile> problems_at(const std::filesystem::path& path);

/// What a row of results is known by, whether the text comes from a problem or from its row.
/// The order of the parameters makes no difference.
[[nodiscard]] std::string row_key(const std::string& name, const std::string& parameters);

/// "NAME", or "NAME N=10" with parameters.
[[nodiscard]] std::string label_of(const ProblemFile& file);

/// Drops the repeats of a problem, with a notice. Throws UserError if two different files would share a row.
[[nodiscard]] std::vector<ProblemFile> without_repeats(const std::vector<ProblemFile>& problems);

}  // namespace eipa::apps
