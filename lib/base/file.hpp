#pragma once

#include <fmt/format.h>
#include <zlib.h>

#include <array>
#include <cerrno>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>
#include <system_error>

namespace eipa::text {

/// Says why a file cannot be read. The catcher adds the file's name.
class FileError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

namespace detail {

inline constexpr std::string_view gzip_mark = "\x1F\x8B";
using Chunk = std::array<char, 16384>;

inline void check_size(std::uintmax_t size, std::uintmax_t most_bytes) {
  if (size > most_bytes) throw FileError(fmt::format("the file is over the limit of {} bytes", most_bytes));
}

/// By inflate, since whether gzread reports a file that is cut short depends on zlib's version.
inline std::string unpack(std::string& packed, std::uintmax_t most_bytes) {
  constexpr int window_with_gzip_header = 15 + 16;
  z_stream stream{};
  if (inflateInit2(&stream, window_with_gzip_header) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_streamp)> owner(&stream, inflateEnd);
  stream.next_in = reinterpret_cast<Bytef*>(packed.data());
  stream.avail_in = static_cast<uInt>(packed.size());

  std::string bytes;
  for (Chunk chunk{};;) {
    stream.next_out = reinterpret_cast<Bytef*>(chunk.data());
    stream.avail_out = chunk.size();
    const int status = inflate(&stream, Z_NO_FLUSH);
    if (status == Z_MEM_ERROR) throw std::bad_alloc();
    if (status == Z_BUF_ERROR) throw FileError("the gzip data is cut short");
    if (status != Z_OK && status != Z_STREAM_END) throw FileError("the gzip data is damaged");
    bytes.append(chunk.data(), chunk.size() - stream.avail_out);
    check_size(bytes.size(), most_bytes);
    if (status == Z_OK) continue;
    // Another member may follow, or padding.
    if (packed.find_first_not_of('\0', packed.size() - stream.avail_in) == std::string::npos) return bytes;
    inflateReset(&stream);
  }
}

}  // namespace detail

/// All the bytes of a file or pipe, unpacked if they are gzip's. Throws FileError, also beyond `most_bytes` of them,
/// which must be less than 4 GB.
inline std::string read_bytes(const std::filesystem::path& file, std::uintmax_t most_bytes) {
  std::error_code error;
  if (std::filesystem::is_directory(file, error)) throw FileError("expected a file, found a directory");
  std::ifstream stream(file, std::ios::binary);
  if (!stream) throw FileError("cannot open the file: " + std::generic_category().message(errno));

  std::string bytes;
  if (const std::uintmax_t size = std::filesystem::file_size(file, error); !error) {
    detail::check_size(size, most_bytes);
    bytes.reserve(size);
  }
  for (detail::Chunk chunk{}; stream;) {
    stream.read(chunk.data(), chunk.size());
    bytes.append(chunk.data(), static_cast<std::size_t>(stream.gcount()));
    detail::check_size(bytes.size(), most_bytes);  // A pipe does not tell its size.
  }
  if (stream.bad()) throw FileError("cannot read the file: " + std::generic_category().message(errno));
  if (bytes.starts_with(detail::gzip_mark)) return detail::unpack(bytes, most_bytes);
  return bytes;
}

}  // namespace eipa::text
