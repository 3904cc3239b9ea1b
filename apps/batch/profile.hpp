#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace eipa::apps {

/// `name`, if it is a column by which solvers can be compared. Throws UserError.
[[nodiscard]] std::string checked_measure(const std::string& name);

/// Draws the Dolan-Moré performance profile of the results files, one for each solver, and prints a table of the
/// problems solved and the geometric mean ratios to the first file. Throws UserError.
void write_profile(const std::vector<std::filesystem::path>& csv_files, const std::filesystem::path& svg,
                   std::string_view measure);

}  // namespace eipa::apps
