#pragma once

#include <vector>

#include "eipa/sif.hpp"
#include "io/sif/cards.hpp"
#include "io/sif/description.hpp"

namespace eipa::sif {

/// Reads from NAME to the first ENDATA, running the loops, and lists the parameters that the options may set.
Description read_data_part(CardReader& cards, const ReadOptions& options, std::vector<FileParameter>& settable);

}  // namespace eipa::sif
