#pragma once

#include <atomic>
#include <chrono>
#include <ctime>
#include <exception>
#include <limits>

namespace eipa {

/// Leaves an ordering or a factorisation, which has no way to end early with a result.
struct Interrupted : std::exception {};

/// Tells long loops when to stop: at a deadline, or when the user raises a flag.
class Interruption {
 public:
  /// The deadlines are so many seconds from now, on the wall clock and on that of the process's CPU time.
  explicit Interruption(double seconds = never, const std::atomic<bool>* flag = nullptr, double cpu_seconds = never)
      : seconds_(seconds), cpu_deadline_(cpu_seconds < never ? cpu_time() + cpu_seconds : never), flag_(flag) {}

  /// As if the flag had been raised.
  void ask() { was_asked_ = true; }

  [[nodiscard]] bool is_asked_for() const { return was_asked_ || (flag_ != nullptr && flag_->load()); }
  [[nodiscard]] bool is_out_of_wall_time(double by = 0) const { return seconds_ < never && elapsed() >= seconds_ + by; }
  [[nodiscard]] bool is_out_of_cpu_time(double by = 0) const {
    return cpu_deadline_ < never && cpu_time() >= cpu_deadline_ + by;
  }
  [[nodiscard]] bool is_due() const { return is_asked_for() || is_out_of_wall_time() || is_out_of_cpu_time(); }

  /// Throws Interrupted once the stop is overdue. That costs a Solver its analysis, so short work may end by itself.
  void enforce() const {
    constexpr double grace = 0.05;
    if ((is_asked_for() && elapsed() > grace) || is_out_of_wall_time(grace) || is_out_of_cpu_time(grace))
      throw Interrupted();
  }

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr double never = std::numeric_limits<double>::infinity();

  static double cpu_time() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }
  [[nodiscard]] double elapsed() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

  Clock::time_point start_ = Clock::now();
  double seconds_;
  double cpu_deadline_;
  const std::atomic<bool>* flag_;
  bool was_asked_ = false;
};

}  // namespace eipa
