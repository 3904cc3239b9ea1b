#pragma once

#include <filesystem>
#include <functional>
#include <optional>

#include "cli/command.hpp"
#include "cli/problem_file.hpp"
#include "cli/process.hpp"
#include "eipa/result.hpp"
#include "ipopt/output.hpp"

namespace eipa::apps {

using Solve = std::function<Result(const Problem&, const Options&)>;

/// The options of a program that prints a log, before any is given.
[[nodiscard]] inline GivenOptions options_with_log() {
  GivenOptions options(Reach::output, {.print_level = 5});
  options.set("threads", default_threads());
  return options;
}

/// Where the outcome of a solve goes.
struct Outputs {
  std::optional<std::filesystem::path> solution;
  bool json = false;
  bool quiet = false;

  [[nodiscard]] bool has_log(const DriverOptions& driver) const {
    return !json && !quiet && !driver.is_silent && driver.print_level >= static_cast<Index>(ipopt::Level::log);
  }
};

/// Appends the flags that fill `outputs`, which must outlive them. The help says that a solution file has `contents`.
void add_output_flags(std::vector<Argument>& arguments, Outputs& outputs, const std::string& contents);

/// Solves until it ends or a signal asks it to, and then saves and prints the result. Throws UserError.
[[nodiscard]] Exit solve_and_report(const ProblemFile& file, const FileProblem& loaded, Settings settings,
                                    const Outputs& outputs, const Solve& solve, Result earlier = {});

/// The command `solve`, which reads a file and reports what this function makes of it.
[[nodiscard]] Command solve_command(Solve solve);

}  // namespace eipa::apps
