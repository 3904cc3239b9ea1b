#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "formats/problem_file.hpp"

namespace eipa::apps {

/// A problem, and a point that some solver has given for it. Multipliers that the file lacks are empty.
struct ProblemAndPoint {
  LoadedProblem loaded;
  std::vector<double> x;
  Multipliers multipliers;
};

/// Reads both. A solution whose name ends in .sol is AMPL's, and any other is eipa's JSON. The parameters that it
/// records apply, except where `file` sets them. Throws UserError.
[[nodiscard]] ProblemAndPoint load_with_solution(const ProblemFile& file, const std::filesystem::path& solution,
                                                 bool with_scales, Index threads);

}  // namespace eipa::apps
