#pragma once

#include <filesystem>
#include <string>

#include "eipa/read.hpp"
#include "io/matpower/fields.hpp"

/// A MATPOWER case file is a MATLAB function that fills the fields of one struct. This runs it.
namespace eipa::matpower {

/// Takes text in any encoding that text::decode knows. Throws ReadError.
[[nodiscard]] CaseFile parse_case(std::string bytes, std::string name_for_messages);

/// parse_case on a file, which gzip may have packed. Throws ReadError.
[[nodiscard]] CaseFile read_case(const std::filesystem::path& file);

}  // namespace eipa::matpower
