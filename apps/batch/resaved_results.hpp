#pragma once

#include <string>

#include "cli/csv.hpp"
#include "cli/record.hpp"

namespace eipa::apps {

/// The text of a results file in our own form, with the rows of a `table` that a spreadsheet has saved in another.
/// It has the keys of `ours` for columns, empty where the table lacks one, and then the table's further columns.
/// Throws UserError.
[[nodiscard]] std::string in_our_form(const CsvTable& table, const Record& ours);

}  // namespace eipa::apps
