#pragma once

#include <array>
#include <chrono>
#include <utility>

namespace eipa {

enum class Phase { other, evaluation, analysis, qr, cholmod, lanczos, solve };

/// The time since its construction, and the share of each phase in it.
class Stopwatch {
 public:
  /// Charges the time of its lifetime to a phase. A nested scope suspends the outer one.
  class Scope {
   public:
    Scope(Stopwatch& stopwatch, Phase phase) : stopwatch_(stopwatch), outer_(stopwatch.enter(phase)) {}
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;
    ~Scope() { stopwatch_.enter(outer_); }

   private:
    Stopwatch& stopwatch_;
    Phase outer_;
  };

  [[nodiscard]] double elapsed() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }
  [[nodiscard]] double seconds(Phase phase) const { return seconds_[static_cast<std::size_t>(phase)]; }

 private:
  using Clock = std::chrono::steady_clock;

  Phase enter(Phase phase) {
    if (phase == phase_) return phase;  // reading the clock takes as long as a small problem's callback
    const Clock::time_point now = Clock::now();
    seconds_[static_cast<std::size_t>(phase_)] += std::chrono::duration<double>(now - entered_).count();
    entered_ = now;
    return std::exchange(phase_, phase);
  }

  Clock::time_point start_ = Clock::now();
  Clock::time_point entered_ = start_;
  Phase phase_ = Phase::other;
  std::array<double, 7> seconds_{};
};

}  // namespace eipa
