#pragma once

#include <cstddef>
#include <map>
#include <string>

#include "base/stopwatch.hpp"

namespace eipa::apps {

/// How many problems ended with each status.
using StatusCounts = std::map<std::string, std::size_t>;

/// "12 solved, 1 time_limit", the most frequent first.
[[nodiscard]] std::string describe(const StatusCounts& counts);

/// Shows a batch's progress on standard output: a bar on a terminal, and a line for each problem elsewhere.
class Progress {
 public:
  /// `earlier` counts what a previous run finished, besides the `due` problems.
  Progress(std::size_t due, StatusCounts earlier);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  /// Goes to standard error.
  void notice(const std::string& label, const std::string& text);
  void finished(const std::string& label, const std::string& status, const std::string& detail);
  /// Keeps the bar's clock going. `running` names a problem that is under way.
  void refresh(const std::string& running);

 private:
  void draw(const std::string& line);

  std::size_t total_;
  std::size_t done_ = 0;
  StatusCounts counts_;
  bool terminal_;
  std::string drawn_;
  Stopwatch clock_;
};

}  // namespace eipa::apps
