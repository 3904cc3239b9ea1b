#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "io/nl/header.hpp"

namespace eipa::nl {

struct Names {
  std::vector<std::string> variables{};
  std::vector<std::string> constraints{};
  std::string objective{};
};

/// Reads STUB.col and STUB.row, where they exist. What they do not name is called as AMPL calls it, such as _svar[1].
/// A file that is unreadable, or does not fit the model, adds to `notices`.
[[nodiscard]] Names read_names(const std::filesystem::path& stub, const Header& header,
                               std::vector<std::string>& notices);

}  // namespace eipa::nl
