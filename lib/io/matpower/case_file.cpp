#include "io/matpower/case_file.hpp"

#include <fmt/format.h>

#include <utility>

#include "base/decode.hpp"
#include "base/file.hpp"
#include "eipa/read.hpp"
#include "io/matpower/limits.hpp"
#include "io/matpower/statements.hpp"

namespace eipa::matpower {

CaseFile parse_case(std::string bytes, std::string name_for_messages) {
  const std::string decoded = text::decode(std::move(bytes));
  CaseFile file{.source = std::move(name_for_messages)};
  if (decoded.find('\0') != std::string::npos) {
    throw ReadError(fmt::format("{}: this is not text; save a MAT-file's case as a .m file", file.source));
  }
  run_statements(decoded, file);
  return file;
}

CaseFile read_case(const std::filesystem::path& file) {
  try {
    return parse_case(text::read_bytes(file, limits::file_bytes), file.string());
  } catch (const text::FileError& error) {
    throw ReadError(fmt::format("{}: {}", file.string(), error.what()));
  }
}

}  // namespace eipa::matpower
