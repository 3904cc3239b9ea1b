#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "cli/ampl/nl_header.hpp"

namespace eipa::apps {

struct NlNames {
  std::vector<std::string> variables{};
  std::vector<std::string> constraints{};
};

/// Reads STUB.col and STUB.row, where they exist. What they do not name is called as AMPL calls it, such as _svar[1].
/// A file that is unreadable, or does not fit the model, adds to `notices`.
[[nodiscard]] NlNames read_nl_names(const std::filesystem::path& stub, const NlHeader& header,
                                    std::vector<std::string>& notices);

}  // namespace eipa::apps
