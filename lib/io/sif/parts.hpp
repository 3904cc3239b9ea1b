#pragma once

#include "io/sif/cards.hpp"
#include "io/sif/description.hpp"

/// A file's parts, in their order. data_part.cpp reads the first, and function_part.cpp the others.
namespace eipa::sif {

/// Reads from NAME to the first ENDATA, and runs the loops.
Description read_data_part(CardReader& cards, const ReadOptions& options);

/// Reads and compiles the ELEMENTS and GROUPS parts.
expression::Programs read_function_parts(CardReader& cards, const Description& description);

}  // namespace eipa::sif
