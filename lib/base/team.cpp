#include "base/team.hpp"

#include <algorithm>
#include <chrono>
#include <system_error>
#include <utility>

namespace eipa {
namespace {

/// Waking a thread takes as long as a small task, so it stays awake between tasks that follow each other closely.
constexpr std::chrono::microseconds wakefulness{500};

template <typename Condition>
void await(std::unique_lock<std::mutex>& lock, std::condition_variable& changed, const Condition& holds) {
  if (holds()) return;
  lock.unlock();
  const auto bedtime = std::chrono::steady_clock::now() + wakefulness;
  while (!holds() && std::chrono::steady_clock::now() < bedtime) std::this_thread::yield();
  while (!lock.try_lock()) std::this_thread::yield();  // it is held for an instant, and `lock` would sleep
  changed.wait(lock, holds);
}

}  // namespace

void Team::resize(int size) {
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

void Team::share(int count, const Job& job) {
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

void Team::help(int member) {
  for (std::unique_lock lock(mutex_); !is_dismissed_; work(lock, member))
    await(lock, changed_, [this] { return unclaimed_ > 0 || is_dismissed_; });
}

void Team::work(std::unique_lock<std::mutex>& lock, int member) {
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
