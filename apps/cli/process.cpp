#include "cli/process.hpp"

#include <dlfcn.h>
#include <fcntl.h>
#include <malloc.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <cstdint>
#include <ctime>
#include <string_view>
#include <thread>

namespace eipa::apps {
namespace {

std::atomic<bool> interrupted{false};
std::atomic<bool> acknowledges{false};
std::atomic<std::int64_t> first_interrupt_ms{0};

/// Wrappers such as timeout(1) signal both the process and its group. Signals this close are one request.
constexpr std::int64_t same_interrupt_ms = 100;

/// Unlike std::chrono's clocks, clock_gettime may be called from a signal handler.
std::int64_t monotonic_ms() {
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  return std::int64_t{now.tv_sec} * 1000 + now.tv_nsec / 1'000'000;
}

/// By write(2), since a signal handler may not use stdio.
void acknowledge_interrupt() {
  constexpr std::string_view words =
      "\nInterrupted: stopping after the current step. Ctrl-C again ends the program at once.\n";
  const int interrupted_errno = errno;
  [[maybe_unused]] const ssize_t written = write(STDERR_FILENO, words.data(), words.size());
  errno = interrupted_errno;
}

void on_interrupt(int signal_number) {
  if (!interrupted) {
    first_interrupt_ms = monotonic_ms();
    if (!interrupted.exchange(true) && acknowledges) acknowledge_interrupt();
  } else if (monotonic_ms() - first_interrupt_ms > same_interrupt_ms) {
    // Dying of the signal, and not by exit, tells a calling shell to leave its loop too.
    std::signal(signal_number, SIG_DFL);
    std::raise(signal_number);
  }
}

/// These come again and again, which is no demand to end at once.
void on_warning(int /*signal_number*/) { interrupted = true; }

void handle(int signal_number, void (*handler)(int)) {
  struct sigaction action {};
  action.sa_handler = handler;
  action.sa_flags = SA_RESTART;
  sigemptyset(&action.sa_mask);
  sigaction(signal_number, &action, nullptr);
}

}  // namespace

void guard_files() {
  std::signal(SIGXFSZ, SIG_IGN);
  for (int number = 0; number <= STDERR_FILENO; ++number) {
    if (fcntl(number, F_GETFD) < 0) open("/dev/null", O_RDWR);
  }
}

void keep_freed_memory() {
#ifdef M_TRIM_THRESHOLD
  mallopt(M_MMAP_THRESHOLD, 32 << 20);  // the most that it takes
  mallopt(M_TRIM_THRESHOLD, 256 << 20);
#endif
}

void limit_blas_threads(std::int64_t count) {
  if (void* set_threads = dlsym(RTLD_DEFAULT, "openblas_set_num_threads")) {
    // OpenBLAS starts as many as it is told to, and they spin while they wait.
    const std::int64_t processors = count > 1 ? std::max(1U, std::thread::hardware_concurrency()) : 1;
    reinterpret_cast<void (*)(int)>(set_threads)(static_cast<int>(std::min(count, processors)));
  }
}

const char* default_threads() {
  void* get_parallel = dlsym(RTLD_DEFAULT, "openblas_get_parallel");
  return get_parallel != nullptr && reinterpret_cast<int (*)()>(get_parallel)() == 0 ? "1" : "0";
}

const std::atomic<bool>& catch_interrupt(bool acknowledge) {
  acknowledges = acknowledge;
  handle(SIGINT, on_interrupt);
  return interrupted;
}

void catch_termination(bool also_closed_pipe) {
  handle(SIGTERM, on_interrupt);
  for (const int number : {SIGHUP, SIGXCPU, SIGUSR1, SIGUSR2, SIGPIPE}) {
    struct sigaction present {};
    sigaction(number, nullptr, &present);
    // One that is ignored, as under nohup, stays so.
    if (present.sa_handler == SIG_DFL && (number != SIGPIPE || also_closed_pipe)) handle(number, on_warning);
  }
}

}  // namespace eipa::apps
