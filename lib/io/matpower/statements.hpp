#pragma once

#include <string_view>

#include "io/matpower/fields.hpp"

namespace eipa::matpower {

/// Carries out the statements of a case's text, which give `file` its fields and notices. Throws ReadError.
void run_statements(std::string_view text, CaseFile& file);

}  // namespace eipa::matpower
