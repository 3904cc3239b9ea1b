#pragma once

#include <string>
#include <vector>

#include "io/matpower/fields.hpp"

namespace eipa::matpower {

/// Checks the fields that a Grid is not made from. Throws ReadError for one that would change the answer, and adds a
/// notice for each that is unknown.
void check_other_fields(const CaseFile& file, std::vector<std::string>& notices);

}  // namespace eipa::matpower
