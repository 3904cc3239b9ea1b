#pragma once

#include <atomic>
#include <chrono>
#include <ctime>
#include <exception>
#include <limits>

namespace eipa {

/// Leaves an analysis or a factorisation, which has no way to end early with a result.
struct Interrupted : std::exception {};

/// Tells long loops when to stop: at a deadline, or when the user raises a flag.
class Interruption {
 public:
  /// The deadlines are so many seconds from now, on the wall clock and on that of the process's CPU time.
  explicit Interruption(double seconds = never, const std::atomic<bool>* flag = nullptr, double cpu_seconds = never)
      : seconds_(seconds), cpu_seconds_(cpu_seconds), cpu_start_(cpu_seconds < never ? cpu_time() : 0), flag_(flag) {}

  /// As if the flag had been raised.
  void ask() { was_asked_ = true; }

  [[nodiscard]] double elapsed() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }
  /// 0 without a limit on it, since that clock is slow to read.
  [[nodiscard]] double cpu_elapsed() const { return cpu_seconds_ < never ? cpu_time() - cpu_start_ : 0; }

  [[nodiscard]] bool is_asked_for() const { return was_asked_ || (flag_ != nullptr && flag_->load()); }
  [[nodiscard]] bool is_out_of_wall_time(double by = 0) const { return seconds_ < never && elapsed() >= seconds_ + by; }
  [[nodiscard]] bool is_out_of_cpu_time(double by = 0) const { return cpu_elapsed() >= cpu_seconds_ + by; }
  [[nodiscard]] bool is_due() const { return is_asked_for() || is_out_of_wall_time() || is_out_of_cpu_time(); }

  /// Throws Interrupted once the stop is overdue. That costs a Solver its analysis, so short work may end by itself.
  void enforce() const {
    constexpr double grace = 0.05;
    if ((is_asked_for() && elapsed() > grace) || is_out_of_wall_time(grace) || is_out_of_cpu_time(grace))
      throw Interrupted();
  }
  /// The same in some rounds of a loop whose rounds are too short to read a clock in each.
  void enforce_at(std::size_t round) const {
    if (round % 4096 == 4095) enforce();
  }

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr double never = std::numeric_limits<double>::infinity();

  static double cpu_time() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

  Clock::time_point start_ = Clock::now();
  double seconds_;
  double cpu_seconds_;
  double cpu_start_;
  const std::atomic<bool>* flag_;
  bool was_asked_ = false;
};

}  // namespace eipa
