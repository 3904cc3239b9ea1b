#pragma once

#include <string>

#include "eipa/read.hpp"

namespace eipa::sif {

/// Reads the decoded text of a SIF file. `file` is for the messages. Throws ReadError.
[[nodiscard]] FileProblem parse(std::string text, const std::string& file, const ReadOptions& options);

}  // namespace eipa::sif
