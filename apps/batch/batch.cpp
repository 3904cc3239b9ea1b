#include "batch/batch.hpp"

#include <fmt/format.h>
#include <poll.h>

#include <algorithm>
#include <atomic>
#include <csignal>
#include <deque>
#include <list>
#include <thread>

#include "batch/progress.hpp"
#include "batch/results_file.hpp"
#include "cli/output.hpp"
#include "cli/process.hpp"
#include "cli/user_error.hpp"

namespace eipa::apps {
namespace {

/// How often the limits are checked. A child that ends is noticed at once.
constexpr int check_interval_ms = 20;

/// A contender's file, and the statuses in it of this batch's problems.
struct Tally {
  const Contender& contender;
  ResultsFile file;
  StatusCounts counts{};
};

struct Task {
  const ProblemFile& problem;
  Tally& tally;

  [[nodiscard]] std::string label() const {
    const std::string& solver = tally.contender.name;
    return solver.empty() ? label_of(problem) : fmt::format("{} by {}", label_of(problem), solver);
  }
};

struct RunningTask {
  RunningTask(Task waiting, double memory_limit_mb)
      : task(waiting),
        checksum(checksum_of(task.problem)),
        attempt(task.problem, task.tally.contender.solver, memory_limit_mb) {}

  Task task;
  std::string checksum;
  Attempt attempt;
};

void wait_for_news(const std::list<RunningTask>& running) {
  std::vector<pollfd> events;
  for (const RunningTask& each : running) {
    events.push_back({.fd = each.attempt.child().poll_descriptor(), .events = POLLIN, .revents = 0});
  }
  poll(events.data(), events.size(), check_interval_ms);
}

/// A terminal or a job scheduler signals every process of the batch, and a child may get its signal first.
/// That is no crash, so this waits for ours: SIGINT sets the flag, and the others end the process.
bool stopped_with_batch(const Child& child, const std::atomic<bool>& interrupted) {
  const int signal = child.fatal_signal();
  if (signal != SIGINT && signal != SIGTERM && signal != SIGHUP) return false;
  if (!interrupted) std::this_thread::sleep_for(std::chrono::milliseconds(250));
  return interrupted;
}

/// Returns false if Ctrl-C left some tasks without a row.
bool run_tasks(std::deque<Task> waiting, const BatchSettings& settings, StatusCounts earlier) {
  Progress progress(waiting.size(), std::move(earlier));
  const std::atomic<bool>& interrupted = catch_interrupt(/*acknowledge=*/false);  // A batch ends at once.
  std::signal(SIGPIPE, SIG_IGN);  // The rows matter more than the progress.
  std::size_t unfinished = waiting.size();
  std::list<RunningTask> running;
  while (unfinished > 0 && !interrupted) {
    for (; running.size() < settings.jobs && !waiting.empty(); waiting.pop_front()) {
      running.emplace_back(waiting.front(), settings.memory_limit_mb);
    }
    progress.refresh(running.front().task.label());
    wait_for_news(running);
    running.remove_if([&](RunningTask& each) {
      const std::optional<Row> row = each.attempt.check();
      if (!row || stopped_with_batch(each.attempt.child(), interrupted)) return false;
      each.task.tally.file.append(each.task.problem, each.checksum, row->line);
      ++each.task.tally.counts[row->status];
      for (const std::string& notice : each.attempt.notices()) progress.notice(each.task.label(), notice);
      progress.finished(each.task.label(), row->status, row->detail);
      --unfinished;
      return true;
    });
  }
  return unfinished == 0;
}

}  // namespace

void run_batch(const BatchSettings& settings, const std::vector<Contender>& contenders) {
  if (settings.problems.empty()) throw UserError("no problem is given; name files or folders, or use --list");
  const std::vector<ProblemFile> problems = without_repeats(settings.problems);

  std::vector<Tally> tallies;
  tallies.reserve(contenders.size());
  for (const Contender& contender : contenders) {
    tallies.push_back({contender, {contender.results, settings.resume, contender.solver.options}});
    if (!settings.mixes_options) tallies.back().file.require_same_options();
  }

  // Problem by problem, so that a slow spell of the machine falls on every solver alike. The shards take turns, which
  // spreads a run of large problems over them.
  std::deque<Task> tasks;
  StatusCounts earlier;
  for (std::size_t k = settings.shard.index - 1; k < problems.size();
       k += std::min(settings.shard.count, problems.size())) {
    for (Tally& tally : tallies) {
      if (const std::optional<std::string> status = tally.file.earlier_status(problems[k])) {
        ++tally.counts[*status];
        ++earlier[*status];
      } else {
        tasks.push_back({problems[k], tally});
      }
    }
  }

  const bool complete = run_tasks(std::move(tasks), settings, std::move(earlier));
  for (Tally& tally : tallies) {
    tally.file.recover_if_changed();
    print_line(fmt::format("{}: {}", tally.contender.results.string(), describe(tally.counts)));
  }
  if (!complete) {
    print_diagnostic("Interrupted. The same command with --resume runs the rest.");
    // Dying of the signal, and not by exit, tells a calling shell to leave its loop too.
    std::signal(SIGINT, SIG_DFL);
    std::raise(SIGINT);
  }
}

}  // namespace eipa::apps
