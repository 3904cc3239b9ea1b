#pragma once

#include "io/sif/cards.hpp"
#include "io/sif/description.hpp"

namespace eipa::sif {

/// Reads and compiles the ELEMENTS and GROUPS parts that follow the data part.
expression::Programs read_function_parts(CardReader& cards, const Description& description);

}  // namespace eipa::sif
