#include "common/file_name.hpp"

#include <string>

#include "common/wording.hpp"

namespace eipa::apps {
namespace {

std::filesystem::path without_gz(std::filesystem::path path) {
  if (is_packed(path)) path.replace_extension();
  return path;
}

}  // namespace

bool is_packed(const std::filesystem::path& path) { return lower_case(path.extension().string()) == ".gz"; }

std::optional<Format> format_of(const std::filesystem::path& path) {
  const std::string extension = lower_case(without_gz(path).extension().string());
  if (extension == ".sif") return Format::sif;
  if (extension == ".nl") return Format::nl;
  if (extension == ".mps") return Format::mps;
  if (extension == ".qps") return Format::qps;
  if (extension == ".m") return Format::matpower;
  return std::nullopt;
}

std::filesystem::path stub_of(const std::filesystem::path& path) { return without_gz(path).replace_extension(); }

std::filesystem::path nl_file_of(std::filesystem::path stub) {
  if (format_of(stub) != Format::nl) stub += ".nl";
  return stub;
}

}  // namespace eipa::apps
