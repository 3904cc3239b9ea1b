#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <vector>

#include "batch/attempt.hpp"
#include "batch/problem_list.hpp"
#include "cli/command_line.hpp"

namespace eipa::apps {

/// Part `index` of `count`, counted from 1.
struct Shard {
  std::size_t index = 1;
  std::size_t count = 1;
};

/// Which problems to run, and how.
struct BatchSettings {
  std::vector<ProblemFile> problems{};
  Shard shard{};
  std::size_t jobs = 1;
  double memory_limit_mb = inf;
  bool resume = false;
  bool mixes_options = false;
};

/// A solver, and the file that takes its rows.
struct Contender {
  std::string name;  ///< May be empty if it is the only one.
  BatchSolver solver;
  std::filesystem::path results;
};

/// The arguments that fill `settings`, which must outlive them.
[[nodiscard]] std::vector<Argument> batch_arguments(BatchSettings& settings);

/// Gives every problem a row in every contender's file, problem by problem, and prints a count for each status.
/// After Ctrl-C it ends the process. Throws UserError.
void run_batch(const BatchSettings& settings, const std::vector<Contender>& contenders);

}  // namespace eipa::apps
