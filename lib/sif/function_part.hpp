#pragma once

#include <optional>
#include <vector>

#include "sif/cards.hpp"
#include "sif/description.hpp"
#include "sif/program.hpp"

namespace eipa::sif {

/// By type. A type that nothing uses has no program.
struct Programs {
  std::vector<std::optional<Program>> elements, groups;
};

/// Reads and compiles the ELEMENTS and GROUPS parts that follow the data part.
Programs read_function_parts(CardReader& cards, const Description& description);

}  // namespace eipa::sif
