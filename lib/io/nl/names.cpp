#include "io/nl/names.hpp"

#include <fmt/format.h>

#include <optional>
#include <sstream>
#include <string_view>
#include <system_error>
#include <utility>

#include "base/decode.hpp"
#include "base/file.hpp"
#include "base/wording.hpp"
#include "io/limits.hpp"

namespace eipa::nl {
namespace {

/// One of the two files of names.
struct NameFile {
  const char* extension;
  const char* upper_case_extension;
  const char* noun;
  const char* generic_name;
  Index count;
  Index further_names;  ///< Of defined variables or objectives, which may follow.
};

std::optional<std::string> find_file(const std::filesystem::path& stub, const NameFile& kind) {
  for (const char* packing : {"", ".gz", ".GZ"}) {
    for (const char* extension : {kind.extension, kind.upper_case_extension}) {
      std::string file = stub.string() + extension + packing;
      if (std::error_code missing; std::filesystem::exists(file, missing)) return file;
    }
  }
  return std::nullopt;
}

std::vector<std::string> names_in(const std::string& file, const NameFile& kind, std::vector<std::string>& notices) {
  std::istringstream lines(text::decode(text::read_bytes(file, limits::file_bytes)));
  std::vector<std::string> names;
  Index found = 0;
  for (std::string line; std::getline(lines >> std::ws, line); ++found) {
    line.erase(line.find_last_not_of(" \t") + 1);
    if (found <= kind.count) names.push_back(text::to_utf8(line));
  }
  // Pyomo leaves empty files where it is not asked for names.
  if (found > 0 && (found < kind.count || found > kind.count + kind.further_names)) {
    notices.push_back(fmt::format("{} has {} for {}, and may belong to another model", file, counted(found, "name"),
                                  counted(kind.count, kind.noun)));
  }
  return names;
}

/// Gives one more than `count`, since the first objective's follows those of the constraints.
std::vector<std::string> read_names(const std::filesystem::path& stub, const NameFile& kind,
                                    std::vector<std::string>& notices) {
  std::vector<std::string> names;
  const std::optional<std::string> file = find_file(stub, kind);
  try {
    if (file) names = names_in(*file, kind, notices);
  } catch (const text::FileError& error) {  // The model is whole without its names.
    notices.push_back(fmt::format("cannot read {}: {}; its names are left out", *file, error.what()));
  }
  while (std::ssize(names) < kind.count) names.push_back(fmt::format("{}[{}]", kind.generic_name, names.size() + 1));
  names.resize(kind.count + 1, "_sobj[1]");
  return names;
}

}  // namespace

Names read_names(const std::filesystem::path& stub, const Header& header, std::vector<std::string>& notices) {
  const NameFile columns{".col", ".COL", "variable", "_svar", header.variables, header.defined_variables};
  const NameFile rows{".row", ".ROW", "constraint", "_scon", header.constraints, header.objectives};
  Names names{read_names(stub, columns, notices), read_names(stub, rows, notices)};
  names.objective = std::move(names.constraints.back());
  names.variables.pop_back();
  names.constraints.pop_back();
  return names;
}

}  // namespace eipa::nl
