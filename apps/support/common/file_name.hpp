#pragma once

#include <filesystem>
#include <optional>

/// What a file's name says of it. Letter case never counts.
namespace eipa::apps {

/// In the order in which a folder's files of one name are preferred.
enum class Format { sif, nl, mps, qps, matpower };

/// For messages.
inline constexpr const char* problem_extensions = ".SIF, .mps, .qps, .nl or .m, with or without .gz";

/// Whether the name ends in .gz.
[[nodiscard]] bool is_packed(const std::filesystem::path& path);

/// The format that the extension before any .gz names, if it is a problem's.
[[nodiscard]] std::optional<Format> format_of(const std::filesystem::path& path);

/// The path without any .gz and without the extension before that.
[[nodiscard]] std::filesystem::path stub_of(const std::filesystem::path& path);

/// The file that AMPL means by a stub, which may have its extension already.
[[nodiscard]] std::filesystem::path nl_file_of(std::filesystem::path stub);

}  // namespace eipa::apps
