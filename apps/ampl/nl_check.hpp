#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace eipa::apps {

/// Checks that a .nl file is whole and agrees with its header. The AMPL Solver Library takes that on trust: it accepts
/// some truncated files as other problems, and writes through any index that it reads.
///
/// Returns notices of what the file asks for and eipa leaves out. Throws UserError if the file is damaged, or has
/// constraints that eipa cannot treat.
[[nodiscard]] std::vector<std::string> check_nl_file(const std::filesystem::path& file);

}  // namespace eipa::apps
