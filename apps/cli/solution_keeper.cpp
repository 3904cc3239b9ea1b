#include "cli/solution_keeper.hpp"

#include <algorithm>
#include <utility>

#include "base/source.hpp"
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

/// From an Iteration, or from another Result.
void copy_point(const auto& from, Result& result) {
  result.x.assign(from.x.begin(), from.x.end());
  result.y.assign(from.y.begin(), from.y.end());
  result.zl.assign(from.zl.begin(), from.zl.end());
  result.zu.assign(from.zu.begin(), from.zu.end());
  result.objective = from.objective;
  result.violation = from.violation;
  result.stationarity = from.stationarity;
}

bool was_cut_short(Status status) {
  return status == Status::stopped || status == Status::time_limit || status == Status::iteration_limit ||
         status == Status::out_of_memory;
}

}  // namespace

void require_place_for_solution(const std::filesystem::path& path) {
  require_replaceable(path, "solution file", '{', {R"("format_version")", R"("stationarity")"});
}

SolutionKeeper::SolutionKeeper(std::filesystem::path path, const ProblemFile& file, const FileProblem& loaded,
                               Result earlier)
    : path_(std::move(path)),
      file_(file),
      loaded_(loaded),
      earlier_(std::move(earlier)),
      due_(is_stream(path_) ? Clock::time_point::max() : began_ + least_pause) {
  best_.status = Status::stopped;
  best_.message = "the run had not ended when this was saved";
}

void SolutionKeeper::follow(Options& options) {
  feasible_ = options.violation_tolerance;
  options.on_iteration = [this](const Iteration& iteration) {
    if (best_.x.empty() || rank(iteration.violation, iteration.objective) <= rank(best_.violation, best_.objective))
      copy_point(iteration, best_);
    copy_point(iteration, last_);
    for (Result* kept : {&best_, &last_}) *kept = without_extras(loaded_.problem, std::move(*kept));
    renew_if_due(iteration.number);
    return true;
  };
}

/// The better point has the lower rank.
std::pair<double, double> SolutionKeeper::rank(double violation, double objective) const {
  return {std::max(violation, feasible_), loaded_.problem.sense == Sense::maximize ? -objective : objective};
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

bool SolutionKeeper::write(Result result) const {
  if (result.x.empty() && has_contents(path_)) return false;
  if (was_cut_short(result.status) && !earlier_.x.empty() &&
      (earlier_.solved() || rank(earlier_.violation, earlier_.objective) < rank(result.violation, result.objective))) {
    copy_point(earlier_, result);
    result.complementarity = earlier_.complementarity;
    result.message += "; the point is that of the earlier run, which is better";
  }
  Record record = result_record(file_, loaded_, result, peak_memory_mb());
  record.insert(record.begin(), Field{"format_version", solution_format_version});
  record.insert(record.end(), {{"x", In(result.x)},
                               {"y", In(result.y)},
                               {"zl", In(result.zl)},
                               {"zu", In(result.zu)},
                               {"sizes", In(result.sizes)},
                               {"variable_names", own_names(loaded_.problem, loaded_.problem.variable_names)},
                               {"constraint_names", own_names(loaded_.problem, loaded_.problem.constraint_names)}});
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
