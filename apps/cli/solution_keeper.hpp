#pragma once

#include <chrono>
#include <filesystem>
#include <utility>

#include "cli/result_record.hpp"
#include "eipa/options.hpp"

namespace eipa::apps {

/// Throws UserError unless the path is free, or holds a solution file.
void require_place_for_solution(const std::filesystem::path& path);

/// Keeps the solution file of one run. It is renewed as the run goes, so that a kill costs little.
class SolutionKeeper {
 public:
  /// `file` and `loaded` must outlive it. A run that is cut short saves the point of the `earlier` run, if that has
  /// one, unless it has found a better. It has found none that is better than a success.
  SolutionKeeper(std::filesystem::path path, const ProblemFile& file, const FileProblem& loaded, Result earlier);

  /// Makes a run with these options report its iterates here.
  void follow(Options& options);
  /// False if the run has reached no point, and an earlier file stays. Throws UserError.
  bool write(Result result) const;

 private:
  using Clock = std::chrono::steady_clock;

  [[nodiscard]] std::pair<double, double> rank(double violation, double objective) const;
  void renew_if_due(Index iterations);

  std::filesystem::path path_;
  const ProblemFile& file_;
  const FileProblem& loaded_;
  double feasible_ = 0;
  Result earlier_;
  Result best_;
  Result last_;
  Clock::time_point began_ = Clock::now();
  Clock::time_point due_;
  bool has_failed_ = false;
};

}  // namespace eipa::apps
