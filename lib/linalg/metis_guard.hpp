#pragma once

#include <array>
#include <csignal>
#include <cstdlib>
#include <mutex>

namespace eipa {

/// Lives while SuiteSparse may call METIS. METIS seeds and draws from the C library's one random generator, and sets
/// signal handlers. So orderings take turns, which keeps them repeatable, and the host gets its own state back.
class MetisGuard {
 public:
  MetisGuard() : lock_(turn()), host_state_(initstate(1, own_state_.data(), own_state_.size())) {
    sigaction(SIGABRT, nullptr, &on_abort_);
    sigaction(SIGTERM, nullptr, &on_terminate_);
  }
  MetisGuard(const MetisGuard&) = delete;
  MetisGuard& operator=(const MetisGuard&) = delete;
  ~MetisGuard() {
    sigaction(SIGABRT, &on_abort_, nullptr);
    sigaction(SIGTERM, &on_terminate_, nullptr);
    setstate(host_state_);
  }

 private:
  static std::mutex& turn() {
    static std::mutex mutex;
    return mutex;
  }

  std::scoped_lock<std::mutex> lock_;
  alignas(8) std::array<char, 128> own_state_{};
  char* host_state_;
  struct sigaction on_abort_ {};
  struct sigaction on_terminate_ {};
};

/// Nested dissection takes about as long as this many flops for each entry of the graph. It is tried where twenty
/// factorisations that are a third cheaper would repay that.
inline constexpr double flops_that_repay_dissection = 4000;

}  // namespace eipa
