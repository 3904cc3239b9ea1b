#pragma once

#include "cli/problem_file.hpp"
#include "cli/record.hpp"
#include "eipa/problem.hpp"
#include "eipa/result.hpp"

namespace eipa::apps {

/// Rises when a key of a solution file is removed or changes its meaning.
inline constexpr Index solution_format_version = 1;

/// What every program reports of one solve. Scripts rely on these keys and on their order.
[[nodiscard]] Record result_record(const ProblemFile& file, const FileProblem& loaded, const Result& result,
                                   double peak_mb);

}  // namespace eipa::apps
