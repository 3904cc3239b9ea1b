#include "cli/input.hpp"

#include <fmt/format.h>

#include <string_view>
#include <system_error>

#include "base/file.hpp"
#include "cli/user_error.hpp"

namespace eipa::apps {
namespace {

[[noreturn]] void refuse(const std::filesystem::path& file, std::string_view cause) {
  throw UserError(fmt::format("cannot read {}: {}", file.string(), cause));
}

}  // namespace

void require_file(const std::filesystem::path& file) {
  std::error_code error;
  if (std::filesystem::is_directory(file, error)) refuse(file, "it is a folder");
  if (error) refuse(file, error.message());
}

std::string read_input(const std::filesystem::path& file, std::uintmax_t most_bytes) {
  require_file(file);
  try {
    return text::read_bytes(file, most_bytes);
  } catch (const text::FileError& error) {
    refuse(file, error.what());
  }
}

}  // namespace eipa::apps
