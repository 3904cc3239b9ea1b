#pragma once

#include <atomic>
#include <condition_variable>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

#include "base/interruption.hpp"

namespace eipa {

/// The threads of one solve: the caller's, and helpers that start when there is first work to share.
class Team {
 public:
  explicit Team(const Interruption* interruption = nullptr) : interruption_(interruption) {}
  Team(const Team&) = delete;
  Team& operator=(const Team&) = delete;
  ~Team() { resize(1); }

  [[nodiscard]] int size() const { return size_; }
  /// Ends the present helpers.
  void resize(int size);

  /// Throws Interrupted if the solve is overdue. Long work calls it now and then, on any member.
  void heed_limits() const {
    if (interruption_ != nullptr) interruption_->enforce();
  }

  /// Calls `task(index, member)` for each index below `count`, side by side. The member, below `size()`, tells the
  /// threads apart. A task must use neither the team, the rest of the context, nor the user's callbacks. What one
  /// throws comes out here, after all have ended.
  template <typename Task>
  void for_each(int count, const Task& task) {
    if (size_ > 1 && count > 1) return share(count, std::cref(task));
    for (int index = 0; index < count; ++index) task(index, 0);
  }

 private:
  using Job = std::function<void(int, int)>;

  void share(int count, const Job& job);
  void help(int member);
  void work(std::unique_lock<std::mutex>& lock, int member);

  const Interruption* interruption_;
  int size_ = 1;
  std::vector<std::thread> helpers_;
  std::mutex mutex_;
  std::condition_variable changed_;
  // These change under the mutex. The atomic ones are also watched without it.
  const Job* job_ = nullptr;
  int count_ = 0;
  std::atomic<int> unclaimed_ = 0;
  std::atomic<int> unfinished_ = 0;
  std::atomic<bool> is_dismissed_ = false;
  std::exception_ptr failure_;
};

}  // namespace eipa
