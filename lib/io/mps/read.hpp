#pragma once

#include <string>

#include "eipa/read.hpp"

namespace eipa::mps {

/// Reads the decoded text of an MPS file, in free or fixed format. `file` is for the messages. Throws ReadError.
[[nodiscard]] FileProblem read(std::string text, const std::string& file, bool relax_integrality);

}  // namespace eipa::mps
