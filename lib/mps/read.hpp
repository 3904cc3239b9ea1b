#pragma once

#include <filesystem>
#include <string>

#include "eipa/sif.hpp"

namespace eipa::mps {

/// Whether the name ends in .mps or .qps, in any case, with or without .gz.
[[nodiscard]] bool has_mps_name(const std::filesystem::path& file);

/// Reads the decoded text of an MPS file, in free or fixed format. `file` is for the messages. Throws sif::ReadError.
[[nodiscard]] sif::Model read(std::string text, const std::string& file, bool relax_integrality);

}  // namespace eipa::mps
