#pragma once

#include <filesystem>

#include "batch/batch.hpp"

namespace eipa::apps {

/// Makes each of the contender's solves add a row to `file`, with the seconds of reading and of each phase. The file
/// starts afresh when the contender's results do. Throws UserError.
void record_phases(Contender& contender, const std::filesystem::path& file);

}  // namespace eipa::apps
