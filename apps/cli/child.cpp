#include "cli/child.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <system_error>

#include "cli/output.hpp"
#include "cli/user_error.hpp"

namespace eipa::apps {
namespace {

[[noreturn]] void fail_to_start() {
  throw UserError("cannot start a process: " + std::generic_category().message(errno));
}

/// Never returns or throws, since the frames above it belong to the parent and would clean up after the parent.
[[noreturn]] void run_as_child(pid_t parent, const std::function<void(const Descriptor&)>& work,
                               const Descriptor& report, const Descriptor& output) noexcept {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != parent) _exit(EXIT_FAILURE);  // The parent died before the request above.
  std::signal(SIGINT, SIG_DFL);
  std::ofstream("/proc/self/oom_score_adj") << 1000;  // A machine short of memory then kills a child, not the batch.
  dup2(output.number(), STDOUT_FILENO);
  dup2(output.number(), STDERR_FILENO);
  try {
    work(report);
  } catch (const std::exception& error) {
    print_diagnostic(error.what());
    _exit(EXIT_FAILURE);
  }
  std::fflush(stdout);
  _exit(EXIT_SUCCESS);
}

}  // namespace

Child::Child(const std::function<void(const Descriptor&)>& work) : output_file_(memfd_create("output", MFD_CLOEXEC)) {
  std::array<int, 2> ends{};
  if (!output_file_.is_open() || pipe2(ends.data(), O_CLOEXEC) != 0) fail_to_start();
  report_pipe_ = Descriptor(ends[0]);
  const Descriptor writing_end(ends[1]);
  fcntl(report_pipe_.number(), F_SETFL, O_NONBLOCK);

  std::signal(SIGCHLD, SIG_DFL);  // If our caller left it ignored, the exit status would be lost.
  std::fflush(stdout);
  const pid_t parent = getpid();
  id_ = fork();
  if (id_ < 0) fail_to_start();
  if (id_ == 0) run_as_child(parent, work, writing_end, output_file_);
}

Child::~Child() { kill(); }

bool Child::collect() {
  if (!wait_status_ && report_pipe_.read_into(report_)) reap();
  return wait_status_.has_value();
}

void Child::wait() {
  pollfd event{.fd = poll_descriptor(), .events = POLLIN, .revents = 0};
  while (!collect()) poll(&event, 1, -1);
}

void Child::kill() {
  if (wait_status_) return;
  ::kill(id_, SIGKILL);
  reap();
}

void Child::reap() {
  int status = -1;
  while (waitpid(id_, &status, 0) < 0 && errno == EINTR) {
  }
  wait_status_ = status;
}

std::string Child::output() const {
  std::string text;
  lseek(output_file_.number(), 0, SEEK_SET);
  return output_file_.read_into(text) ? text.substr(0, text.find_last_not_of(" \n") + 1) : "";
}

double Child::cpu_seconds() const {
  clockid_t clock = 0;
  timespec spent{};
  if (clock_getcpuclockid(id_, &clock) != 0 || clock_gettime(clock, &spent) != 0) return 0;
  return static_cast<double>(spent.tv_sec) + 1e-9 * static_cast<double>(spent.tv_nsec);
}

double Child::peak_mb() const {
  constexpr double kb_per_mb = 1024;
  std::ifstream status(fmt::format("/proc/{}/status", id_));
  for (std::string word; status >> word;) {
    // The peak comes first in the file. Some sandboxes give only the present size.
    if (double kb = 0; (word == "VmHWM:" || word == "VmRSS:") && status >> kb) return kb / kb_per_mb;
  }
  return 0;
}

int Child::fatal_signal() const { return wait_status_ && WIFSIGNALED(*wait_status_) ? WTERMSIG(*wait_status_) : 0; }

std::string Child::describe_failure() const {
  const int signal = fatal_signal();
  std::string text = signal != 0 ? fmt::format("the process died of signal {} ({})", signal, strsignal(signal))
                                 : fmt::format("the process exited with code {}", WEXITSTATUS(wait_status_.value()));
  if (signal == SIGKILL) text += ", which the system also sends when memory runs out";

  constexpr std::size_t quoted_length = 300;
  std::string last_words = output();
  last_words.erase(0, last_words.size() - std::min(last_words.size(), quoted_length));
  return last_words.empty() ? text : text + ": " + last_words;
}

}  // namespace eipa::apps
