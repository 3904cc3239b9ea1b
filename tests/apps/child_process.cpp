#include "apps/child_process.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <system_error>

namespace eipa::test {

ChildProcess::ChildProcess(const std::string& program, std::vector<std::string> arguments) : err_(std::tmpfile()) {
  std::array<int, 2> pipe_ends{};
  if (err_ == nullptr || pipe2(pipe_ends.data(), O_CLOEXEC) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot capture output");
  }
  out_ = fdopen(pipe_ends[0], "r");

  arguments.insert(arguments.begin(), program);
  std::vector<char*> argv;
  for (std::string& argument : arguments) argv.push_back(argument.data());
  argv.push_back(nullptr);

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, pipe_ends[1], STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, fileno(err_), STDERR_FILENO);
  const int error = posix_spawn(&id_, program.c_str(), &actions, nullptr, argv.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  close(pipe_ends[1]);
  if (error != 0) throw std::system_error(error, std::generic_category(), "cannot start " + program);
}

ChildProcess::~ChildProcess() {
  if (id_ != 0) {
    send(SIGKILL);
    waitpid(id_, nullptr, 0);
  }
  std::fclose(out_);
  std::fclose(err_);
}

std::optional<std::string> ChildProcess::read_line() {
  std::string line;
  for (int letter = std::fgetc(out_); letter != EOF; letter = std::fgetc(out_)) {
    out_so_far_ += static_cast<char>(letter);
    if (letter == '\n') return line;
    line += static_cast<char>(letter);
  }
  return std::nullopt;
}

void ChildProcess::send(int signal) const {
  if (id_ != 0) kill(id_, signal);
}

Outcome ChildProcess::wait() {
  while (read_line()) {
  }
  int status = 0;
  waitpid(id_, &status, 0);
  id_ = 0;

  Outcome outcome;
  if (WIFEXITED(status)) outcome.exit_code = WEXITSTATUS(status);
  if (WIFSIGNALED(status)) outcome.signal = WTERMSIG(status);
  outcome.out = out_so_far_;
  std::rewind(err_);
  for (int letter = std::fgetc(err_); letter != EOF; letter = std::fgetc(err_)) {
    outcome.err += static_cast<char>(letter);
  }
  return outcome;
}

}  // namespace eipa::test
