#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "cli/child.hpp"
#include "cli/problem_file.hpp"
#include "eipa/problem.hpp"
#include "eipa/result.hpp"

namespace eipa::apps {

/// A solver as a batch runs it. Each function runs in the problem's own process.
struct BatchSolver {
  std::function<void()> prepare{};  ///< Optional. Runs before the problem is read.
  Settings settings{};              ///< For the reading too. `solve` keeps to their limits on time.
  std::function<Result(const Problem&, const Options&)> solve{};
  std::function<void(const Problem&, Result&)> review{};  ///< Optional. Runs once the peak memory is taken.
  /// Optional. Runs last, and is told how many seconds the reading took.
  std::function<void(const ProblemFile&, const Result&, double)> record{};
  std::optional<std::string> step{};  ///< The `step` column, for a solver that is not eipa.
  std::string options{};              ///< What sets this experiment apart from others.
};

/// A finished line of a results file, and the parts of it that the progress shows.
struct Row {
  std::string line;
  std::string status;
  std::string detail;
};

/// One solver on one problem, in a process of its own. However that process ends, there is a row.
class Attempt {
 public:
  /// `file` and `solver` must outlive the attempt.
  Attempt(const ProblemFile& file, const BatchSolver& solver, double memory_limit_mb);

  /// Enforces the limits, and gives the row once there is one. Call it often.
  [[nodiscard]] std::optional<Row> check();
  /// What the file asks for and the problem leaves out, once it has been read.
  [[nodiscard]] std::vector<std::string> notices() const;
  [[nodiscard]] const Child& child() const { return child_; }

 private:
  [[nodiscard]] Row failure(std::string_view status, const std::string& message) const;

  const ProblemFile& file_;
  const BatchSolver& solver_;
  double memory_limit_mb_;
  double peak_mb_ = 0;
  Child child_;
};

}  // namespace eipa::apps
