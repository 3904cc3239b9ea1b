#pragma once

#include <filesystem>
#include <optional>

#include "base/columns.hpp"

/// What a file's name says of it. Letter case never counts.
namespace eipa {

/// In the order in which a folder's files of one name are preferred.
enum class Format { sif, nl, mps, qps, matpower };

/// For messages.
inline constexpr const char* problem_extensions = ".SIF, .mps, .qps, .nl or .m, with or without .gz";

[[nodiscard]] inline bool has_extension(const std::filesystem::path& path, std::string_view upper_case) {
  return text::upper_case(path.extension().string()) == upper_case;
}

[[nodiscard]] inline bool is_packed(const std::filesystem::path& path) { return has_extension(path, ".GZ"); }

[[nodiscard]] inline std::filesystem::path without_gz(std::filesystem::path path) {
  return is_packed(path) ? path.replace_extension() : path;
}

/// The format that the extension before any .gz names, if it is a problem's.
[[nodiscard]] inline std::optional<Format> format_of(const std::filesystem::path& path) {
  const std::filesystem::path name = without_gz(path);
  if (has_extension(name, ".SIF")) return Format::sif;
  if (has_extension(name, ".NL")) return Format::nl;
  if (has_extension(name, ".MPS")) return Format::mps;
  if (has_extension(name, ".QPS")) return Format::qps;
  if (has_extension(name, ".M")) return Format::matpower;
  return std::nullopt;
}

/// The path without any .gz and without the extension before that.
[[nodiscard]] inline std::filesystem::path stub_of(const std::filesystem::path& path) {
  return without_gz(path).replace_extension();
}

}  // namespace eipa
