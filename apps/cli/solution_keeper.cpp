#include "cli/solution_keeper.hpp"

#include <algorithm>
#include <utility>

#include "cli/output.hpp"
#include "cli/process.hpp"
#include "cli/user_error.hpp"
#include "cli/whole_file.hpp"

namespace eipa::apps {
namespace {

// A renewal comes after a tenth of the run's time so far, within these limits, and takes at most a twentieth of it.
constexpr std::chrono::steady_clock::duration least_pause = std::chrono::seconds(1);
constexpr std::chrono::steady_clock::duration longest_pause = std::chrono::minutes(1);
constexpr int pauses_in_a_run = 10;
constexpr int writes_in_a_pause = 20;

void copy_point(const Iteration& iteration, Result& result) {
  result.x.assign(iteration.x.begin(), iteration.x.end());
  result.y.assign(iteration.y.begin(), iteration.y.end());
  result.zl.assign(iteration.zl.begin(), iteration.zl.end());
  result.zu.assign(iteration.zu.begin(), iteration.zu.end());
  result.objective = iteration.objective;
  result.violation = iteration.violation;
  result.stationarity = iteration.stationarity;
}

bool was_cut_short(Status status) {
  return status == Status::stopped || status == Status::time_limit || status == Status::iteration_limit ||
         status == Status::out_of_memory;
}

}  // namespace

void require_place_for_solution(const std::filesystem::path& path) {
  require_replaceable(path, "solution file", '{', {R"("format_version")", R"("stationarity")"});
}

SolutionKeeper::SolutionKeeper(std::filesystem::path path, const ProblemFile& file, const FileProblem& loaded)
    : path_(std::move(path)),
      file_(file),
      loaded_(loaded),
      due_(is_stream(path_) ? Clock::time_point::max() : began_ + least_pause) {
  best_.status = Status::stopped;
  best_.message = "the run had not ended when this was saved";
}

void SolutionKeeper::follow(Options& options) {
  options.on_iteration = [this, feasible = options.violation_tolerance](const Iteration& iteration) {
    take(iteration, feasible);
    renew_if_due(iteration.number);
    return true;
  };
}

void SolutionKeeper::take(const Iteration& iteration, double feasible) {
  const double sign = loaded_.problem.sense == Sense::maximize ? -1 : 1;
  const auto rank = [&](const auto& point) {
    return std::pair(std::max(point.violation, feasible), sign * point.objective);
  };
  if (best_.x.empty() || rank(iteration) <= rank(best_)) copy_point(iteration, best_);
  copy_point(iteration, last_);
}

void SolutionKeeper::renew_if_due(Index iterations) {
  const Clock::time_point now = Clock::now();
  if (now < due_) return;
  best_.iterations = iterations;
  best_.seconds = std::chrono::duration<double>(now - began_).count();
  try {
    write(best_);
  } catch (const UserError& error) {  // There may be room again by the end.
    if (!std::exchange(has_failed_, true)) print_notices({error.what() + std::string("; the run goes on")});
  }
  due_ = now + std::max(std::clamp((now - began_) / pauses_in_a_run, least_pause, longest_pause),
                        writes_in_a_pause * (Clock::now() - now));
}

bool SolutionKeeper::write(const Result& result) const {
  if (result.x.empty() && has_contents(path_)) return false;
  Record record = solution_record(result_record(file_, loaded_, result, peak_memory_mb()), loaded_.problem, result);
  if (was_cut_short(result.status) && !last_.x.empty() && last_.x != result.x) {
    record.insert(record.end(), {{"last_x", std::span(last_.x)},
                                 {"last_y", std::span(last_.y)},
                                 {"last_zl", std::span(last_.zl)},
                                 {"last_zu", std::span(last_.zu)}});
  }
  write_file(path_, to_json(record) + '\n');
  return true;
}

}  // namespace eipa::apps
