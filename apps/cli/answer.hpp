#pragma once

#include <filesystem>
#include <optional>

#include "eipa/problem.hpp"
#include "eipa/result.hpp"

namespace eipa::apps {

/// Continues the log's summary with a small problem's variables and their values, and says where the rest is:
/// in the file `solution`, which is written by now, or else behind the flag --solution.
void print_answer(const Problem& problem, const Result& result, const std::optional<std::filesystem::path>& solution);

}  // namespace eipa::apps
