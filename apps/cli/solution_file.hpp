#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "cli/problem_file.hpp"
#include "eipa/result.hpp"

namespace eipa::apps {

/// A problem, and a point that some solver has given for it. Multipliers that the file lacks are empty.
struct ProblemAndPoint {
  ProblemFile file;  ///< With the parameters that applied.
  FileProblem loaded;
  std::vector<double> x;
  Multipliers multipliers;
  /// For a start from a solution file: what that says of its best point, if it is still true of this problem.
  Result earlier{};
};

/// A run that was cut short goes on best from its last iterate, which need not be its best point.
enum class Purpose { verify, start };

/// Reads both. A solution whose name ends in .sol is AMPL's, and any other is eipa's JSON. The parameters that it
/// records apply, except where `file` sets them. Throws UserError.
[[nodiscard]] ProblemAndPoint load_with_solution(const ProblemFile& file, const std::filesystem::path& solution,
                                                 Purpose purpose, const Settings& settings);

}  // namespace eipa::apps
