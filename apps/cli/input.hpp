#pragma once

#include <cstdint>
#include <filesystem>
#include <string>

namespace eipa::apps {

/// Throws UserError if `file` is absent or is a folder.
void require_file(const std::filesystem::path& file);

/// The bytes of a file or pipe, unpacked if they are gzip's. Throws UserError, also beyond `most_bytes` of them.
[[nodiscard]] std::string read_input(const std::filesystem::path& file, std::uintmax_t most_bytes = 2'000'000'000);

}  // namespace eipa::apps
