#pragma once

#include <filesystem>
#include <initializer_list>
#include <string_view>

/// How every program writes a file. All of these throw UserError.
namespace eipa::apps {

/// Whether the path names a device, a pipe or an open descriptor, which takes bytes as they come.
[[nodiscard]] bool is_stream(const std::filesystem::path& file);
/// Whether writing the file would replace some bytes.
[[nodiscard]] bool has_contents(const std::filesystem::path& file);

/// Fails now if `write_file` would, so that a slip in a path costs no result. Changes nothing.
void require_writable(const std::filesystem::path& file);
/// The same, and a file with contents must be of this kind: its text has the `opening`, and holds all the `marks`.
void require_replaceable(const std::filesystem::path& file, std::string_view kind, char opening,
                         std::initializer_list<std::string_view> marks);

/// Creates or replaces the file whole, or leaves it as it was. Links to it and its permissions stay. A stream is
/// written in place.
void write_file(const std::filesystem::path& file, std::string_view contents);

}  // namespace eipa::apps
