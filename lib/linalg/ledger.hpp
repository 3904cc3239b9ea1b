#pragma once

#include <array>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <functional>
#include <limits>
#include <string_view>

namespace eipa {

enum class Phase { other, evaluation, analysis, qr, cholmod, lanczos, solve };

/// What one solve has spent, and whether it may go on. Every layer writes to the same ledger.
class Ledger {
 public:
  /// Charges the time of its lifetime to a phase. A nested scope suspends the outer one.
  class Scope {
   public:
    Scope(Ledger& ledger, Phase phase) : ledger_(ledger), outer_(ledger.enter(phase)) {}
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;
    ~Scope() { ledger_.enter(outer_); }

   private:
    Ledger& ledger_;
    Phase outer_;
  };

  double time_limit = std::numeric_limits<double>::infinity();
  std::int64_t threads = 1;
  const std::atomic<bool>* stop_flag = nullptr;
  std::function<void(std::string_view)> log;

  std::int64_t evaluations = 0;
  std::int64_t qr_factorizations = 0;
  std::int64_t cholmod_factorizations = 0;
  std::int64_t lanczos_products = 0;
  std::int64_t cg_products = 0;

  [[nodiscard]] double elapsed() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }
  [[nodiscard]] double seconds(Phase phase) const { return seconds_[static_cast<std::size_t>(phase)]; }
  [[nodiscard]] bool stop_requested() const { return stop_flag != nullptr && stop_flag->load(); }
  [[nodiscard]] bool interrupted() const { return stop_requested() || elapsed() >= time_limit; }

  /// Tells the user of a decision, between the lines of the iteration log.
  void note(std::string_view text) const {
    if (log) log(text);
  }

 private:
  using Clock = std::chrono::steady_clock;

  Phase enter(Phase phase) {
    const Clock::time_point now = Clock::now();
    seconds_[static_cast<std::size_t>(phase_)] += std::chrono::duration<double>(now - entered_).count();
    entered_ = now;
    const Phase outer = phase_;
    phase_ = phase;
    return outer;
  }

  Clock::time_point start_ = Clock::now();
  Clock::time_point entered_ = start_;
  Phase phase_ = Phase::other;
  std::array<double, 7> seconds_{};
};

}  // namespace eipa
