#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <exception>
#include <mutex>
#include <optional>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

#include "base/interruption.hpp"

namespace eipa {

/// The threads of one solve, or of one evaluation: the caller's, and helpers that start when there is first work to
/// share. Nobody waits for a helper that has not begun a task, so one that has no processor costs little.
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

  /// Calls `task(index, member)` for each index below `count`, side by side, and begins them in their order. The
  /// member, below `size()`, tells the threads apart. A task must use neither the team, the rest of the context, nor
  /// the user's callbacks. What one throws comes out here, after all have ended.
  template <typename Task>
  void for_each(int count, const Task& task) {
    if (size_ > 1 && count > 1) return share(count, 1, Job(task));
    for (int index = 0; index < count; ++index) task(index, 0);
  }

  /// The same, but each member begins with its own run of the indices. So pass after pass it meets the same data, in
  /// its own cache.
  template <typename Task>
  void deal(int count, const Task& task) {
    share(count, std::min(size_, count), Job(task));
  }

 private:
  struct Job {
    Job() = default;
    template <typename Task>
    explicit Job(const Task& given)
        : task(&given),
          call([](const void* own, int index, int member) { (*static_cast<const Task*>(own))(index, member); }) {}

    const void* task = nullptr;
    void (*call)(const void*, int, int) = nullptr;
  };

  /// Indices that nobody has taken. Both ends are in one word, so a late helper cannot mix up two jobs.
  class alignas(128) Queue {
   public:
    void fill(std::uint64_t begin, std::uint64_t end) { ends_.store(end << 32U | begin, std::memory_order_release); }
    std::optional<int> take() {
      for (std::uint64_t ends = ends_; static_cast<std::uint32_t>(ends) < ends >> 32U;) {
        if (ends_.compare_exchange_weak(ends, ends + 1)) return static_cast<std::uint32_t>(ends);
      }
      return std::nullopt;
    }

   private:
    std::atomic<std::uint64_t> ends_ = 0;
  };

  /// Waking a thread takes as long as many small tasks, so it stays awake between those that follow each other closely.
  static constexpr std::chrono::microseconds wakefulness{1000};
  static constexpr int looks_between_yields = 2000;

  template <typename Condition>
  void await(const Condition& holds) {
    const auto look = [&] {
      for (int k = 0; k < looks_between_yields; ++k) {
        if (holds()) return true;
      }
      return false;
    };
    if (look()) return;
    for (const auto bedtime = std::chrono::steady_clock::now() + wakefulness;
         std::chrono::steady_clock::now() < bedtime; std::this_thread::yield()) {
      if (look()) return;
    }
    std::unique_lock lock(mutex_);
    ++sleepers_;
    changed_.wait(lock, holds);
    --sleepers_;
  }
  void wake() {
    if (sleepers_ == 0) return;
    const std::scoped_lock lock(mutex_);
    changed_.notify_all();
  }

  void share(int count, int queues, Job job);
  void help(int member);
  void work(int member);

  const Interruption* interruption_;
  int size_ = 1;
  std::vector<std::thread> helpers_;
  std::vector<Queue> queues_;
  Job job_;
  std::atomic<unsigned> jobs_posted_ = 0;
  std::atomic<int> unfinished_ = 0;
  std::atomic<int> sleepers_ = 0;
  std::atomic<bool> is_dismissed_ = false;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::exception_ptr failure_;  // under the mutex
};

// The solver's library and the readers' both compile these.

inline void Team::resize(int size) {
  size_ = size;
  if (helpers_.empty()) return;
  is_dismissed_ = true;
  wake();
  for (std::thread& helper : helpers_) helper.join();
  helpers_.clear();
  is_dismissed_ = false;
}

[[gnu::noinline]] inline void Team::share(int count, int queues, Job job) {
  if (helpers_.empty() && std::ssize(queues_) != size_) queues_ = std::vector<Queue>(size_);
  try {
    for (int member = static_cast<int>(helpers_.size()) + 1; member < std::min(size_, count); ++member)
      helpers_.emplace_back([this, member] { help(member); });
  } catch (const std::system_error&) {  // NOLINT(bugprone-empty-catch): those that there are do all the work
  }
  job_ = job;
  unfinished_ = count;
  const auto start = [&](std::uint64_t queue) { return count * queue / queues; };
  for (int k = 0; k < queues; ++k) queues_[k].fill(start(k), start(k + 1));
  ++jobs_posted_;
  wake();
  work(0);
  await([this] { return unfinished_ == 0; });
  if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
}

inline void Team::help(int member) {
  while (!is_dismissed_) {
    const unsigned seen = jobs_posted_;
    work(member);
    await([&] { return jobs_posted_ != seen || is_dismissed_; });
  }
}

inline void Team::work(int member) {
  int finished = 0;
  for (std::size_t k = 0; k < queues_.size(); ++k) {
    for (Queue& queue = queues_[(member + k) % queues_.size()]; const std::optional<int> index = queue.take();
         ++finished) {
      try {
        job_.call(job_.task, *index, member);
      } catch (...) {
        const std::scoped_lock lock(mutex_);
        failure_ = std::current_exception();
      }
    }
  }
  if (finished > 0 && (unfinished_ -= finished) == 0 && member != 0) wake();
}

}  // namespace eipa
