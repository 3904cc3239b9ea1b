#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <functional>
#include <mutex>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

#include "base/interruption.hpp"

namespace eipa {

/// The threads of one solve, or of one evaluation: the caller's, and helpers that start when there is first work to
/// share.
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

  /// Waking a thread takes as long as a small task, so it stays awake between tasks that follow each other closely.
  static constexpr std::chrono::microseconds wakefulness{500};

  template <typename Condition>
  static void await(std::unique_lock<std::mutex>& lock, std::condition_variable& changed, const Condition& holds) {
    if (holds()) return;
    lock.unlock();
    const auto bedtime = std::chrono::steady_clock::now() + wakefulness;
    while (!holds() && std::chrono::steady_clock::now() < bedtime) std::this_thread::yield();
    while (!lock.try_lock()) std::this_thread::yield();  // it is held for an instant, and `lock` would sleep
    changed.wait(lock, holds);
  }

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

// The solver's library and the readers' both compile these.

inline void Team::resize(int size) {
  size_ = size;
  if (helpers_.empty()) return;
  std::unique_lock lock(mutex_);
  is_dismissed_ = true;
  lock.unlock();
  changed_.notify_all();
  for (std::thread& helper : helpers_) helper.join();
  helpers_.clear();
  is_dismissed_ = false;
}

inline void Team::share(int count, const Job& job) {
  try {
    for (int member = static_cast<int>(helpers_.size()) + 1; member < std::min(size_, count); ++member)
      helpers_.emplace_back([this, member] { help(member); });
  } catch (const std::system_error&) {  // NOLINT(bugprone-empty-catch): those that there are do all the work
  }
  std::unique_lock lock(mutex_);
  job_ = &job;
  unclaimed_ = unfinished_ = count_ = count;
  changed_.notify_all();
  work(lock, 0);
  await(lock, changed_, [this] { return unfinished_ == 0; });
  if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
}

inline void Team::help(int member) {
  for (std::unique_lock lock(mutex_); !is_dismissed_; work(lock, member))
    await(lock, changed_, [this] { return unclaimed_ > 0 || is_dismissed_; });
}

inline void Team::work(std::unique_lock<std::mutex>& lock, int member) {
  while (unclaimed_ > 0) {
    const int index = count_ - unclaimed_--;
    lock.unlock();
    std::exception_ptr failure;
    try {
      (*job_)(index, member);
    } catch (...) {
      failure = std::current_exception();
    }
    lock.lock();
    if (failure) failure_ = std::move(failure);
    if (--unfinished_ == 0) changed_.notify_all();
  }
}

}  // namespace eipa
