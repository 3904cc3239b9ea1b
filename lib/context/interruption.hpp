#pragma once

#include <atomic>
#include <chrono>
#include <limits>

namespace eipa {

/// Tells long loops when to stop: at a deadline, or when the user raises a flag.
class Interruption {
 public:
  /// The deadline is so many seconds from now.
  explicit Interruption(double seconds = std::numeric_limits<double>::infinity(),
                        const std::atomic<bool>* flag = nullptr)
      : seconds_(seconds), flag_(flag) {}

  /// As if the flag had been raised.
  void ask() { was_asked_ = true; }

  [[nodiscard]] bool is_asked_for() const { return was_asked_ || (flag_ != nullptr && flag_->load()); }
  [[nodiscard]] bool is_due() const {
    const bool has_deadline = seconds_ < std::numeric_limits<double>::infinity();
    return is_asked_for() || (has_deadline && std::chrono::duration<double>(Clock::now() - start_).count() >= seconds_);
  }

 private:
  using Clock = std::chrono::steady_clock;

  Clock::time_point start_ = Clock::now();
  double seconds_;
  const std::atomic<bool>* flag_;
  bool was_asked_ = false;
};

}  // namespace eipa
