#pragma once

#include <sys/types.h>

#include <functional>
#include <optional>
#include <string>

#include "base/stopwatch.hpp"
#include "cli/descriptor.hpp"

namespace eipa::apps {

/// A function that runs in a copy of this process. The copy dies with this object, and with this process.
class Child {
 public:
  /// What `work` writes to its argument becomes the report. Throws UserError if no process can be started.
  explicit Child(const std::function<void(const Descriptor& report)>& work);
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;
  ~Child();

  /// Becomes readable when the child reports or ends.
  [[nodiscard]] int poll_descriptor() const { return report_pipe_.number(); }
  /// Takes in what the child has reported, without waiting. Returns true once it has ended.
  [[nodiscard]] bool collect();
  /// Waits for the end.
  void wait();
  void kill();

  [[nodiscard]] const std::string& report() const { return report_; }
  /// What the child wrote to standard output and standard error, without the last line end.
  [[nodiscard]] std::string output() const;
  [[nodiscard]] double seconds() const { return clock_.elapsed(); }
  [[nodiscard]] double cpu_seconds() const;
  /// The most physical memory that a running child has held, in units of 2^20 bytes.
  [[nodiscard]] double peak_mb() const;

  /// Whether `work` returned.
  [[nodiscard]] bool succeeded() const { return wait_status_ == 0; }
  /// The signal that ended the child, or 0.
  [[nodiscard]] int fatal_signal() const;
  /// How a child that failed came to end, with the last of its output.
  [[nodiscard]] std::string describe_failure() const;

 private:
  void reap();

  pid_t id_ = 0;
  Descriptor report_pipe_;
  Descriptor output_file_;
  std::string report_;
  std::optional<int> wait_status_;
  Stopwatch clock_;
};

}  // namespace eipa::apps
