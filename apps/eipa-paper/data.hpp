#pragma once

#include <string_view>

namespace eipa::apps {

/// The text of a file of data/paper, which the build copies into the program. Empty if there is no such file.
[[nodiscard]] std::string_view paper_file(std::string_view name);

}  // namespace eipa::apps
