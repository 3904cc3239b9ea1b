#pragma once

#include <filesystem>
#include <vector>

#include "batch/comparison.hpp"

namespace eipa::apps {

/// Draws the Dolan-Moré performance profile of the results files, one for each solver, and prints a table of the
/// problems solved and the geometric mean ratios to the first file. Throws UserError.
void write_profile(const std::vector<std::filesystem::path>& csv_files, const std::filesystem::path& svg,
                   Measure measure);

}  // namespace eipa::apps
