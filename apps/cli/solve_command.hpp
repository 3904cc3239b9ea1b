#pragma once

#include <filesystem>
#include <functional>
#include <optional>

#include "cli/command.hpp"
#include "cli/problem_file.hpp"
#include "eipa/result.hpp"

namespace eipa::apps {

using Solve = std::function<Result(const Problem&, const Options&)>;

/// Where the outcome of a solve goes.
struct Outputs {
  std::optional<std::filesystem::path> solution;
  bool json = false;
  bool quiet = false;

  [[nodiscard]] bool has_log() const { return !json && !quiet; }
};

/// Solves until it ends or a signal asks it to, and then saves and prints the result. Throws UserError.
[[nodiscard]] Exit solve_and_report(const ProblemFile& file, const FileProblem& loaded, Options options,
                                    const Outputs& outputs, const Solve& solve, Result earlier = {});

/// The command `solve`, which reads a file and reports what this function makes of it.
[[nodiscard]] Command solve_command(Solve solve);

}  // namespace eipa::apps
