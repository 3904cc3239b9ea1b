#pragma once

#include <sys/types.h>

#include <cstdio>
#include <optional>
#include <string>
#include <vector>

namespace eipa::test {

struct Outcome {
  int exit_code = -1;  ///< -1 if a signal ended the process.
  int signal = 0;
  std::string out;
  std::string err;
};

/// A running program whose output is captured. It is killed if the test leaves it running.
class ChildProcess {
 public:
  ChildProcess(const std::string& program, std::vector<std::string> arguments);
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;
  ~ChildProcess();

  /// Waits for the next line of standard output. Gives none once that is closed.
  std::optional<std::string> read_line();
  [[nodiscard]] pid_t id() const { return id_; }
  void send(int signal) const;
  /// Waits for the end. The outcome includes the lines that were already read.
  Outcome wait();

 private:
  pid_t id_ = 0;
  std::FILE* out_ = nullptr;
  std::FILE* err_ = nullptr;  ///< A file, since a second pipe could fill while we wait on the first.
  std::string out_so_far_;
};

}  // namespace eipa::test
