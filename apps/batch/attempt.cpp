#include "batch/attempt.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <limits>
#include <new>
#include <sstream>
#include <utility>

#include "base/source.hpp"
#include "base/stopwatch.hpp"
#include "base/wording.hpp"
#include "batch/results_file.hpp"
#include "cli/csv.hpp"
#include "cli/process.hpp"
#include "cli/result_record.hpp"
#include "cli/user_error.hpp"

// A child reports two lines. The first comes as soon as it has read the problem, so that it is known even if the child
// is killed: "n m", then each of the file's notices after a zero byte. It is empty if the problem could not be read.
// The second is the row.

namespace eipa::apps {
namespace {

constexpr double absent = std::numeric_limits<double>::quiet_NaN();

/// The solver keeps to its own limit. This margin is for reading, and for a factorisation that it cannot leave.
double seconds_until_kill(double time_limit) { return 2 * time_limit + 5; }

std::string over_memory_limit(double limit_mb) {
  return fmt::format("The memory limit of {} MB was exceeded.", limit_mb);
}

void set(Record& record, std::string_view key, Value value) {
  std::ranges::find(record, key, &Field::key)->value = std::move(value);
}

/// Keeps a row to one line, which is what lets --resume tell a row that was cut short.
std::string line_of(Record record) {
  for (Field& field : record) {
    if (auto* words = std::get_if<std::string>(&field.value)) *words = one_line(*words);
  }
  return csv_line(record);
}

/// The record of a run that gave no result. Its numbers are unknown, not zero.
Record failure_record(const ProblemFile& file, std::string_view status, const std::string& message) {
  Record record = result_record(file, {}, {}, absent);
  for (Field& field : record) {
    if (!std::holds_alternative<std::string>(field.value)) field.value = absent;
  }
  set(record, "status", std::string(status));
  set(record, "step", std::string());
  set(record, "message", message);
  return record;
}

Record solve_record(const ProblemFile& file, const FileProblem& loaded, const BatchSolver& solver, double limit_mb,
                    double reading_seconds) {
  const Problem& problem = loaded.problem;
  Result result = solver.solve(problem, options_for(problem, solver.settings));
  const double peak_mb = peak_memory_mb();
  if (solver.review) solver.review(problem, result);
  if (peak_mb > limit_mb) {  // So that the status does not depend on when the parent last looked.
    result.status = Status::out_of_memory;
    result.message = over_memory_limit(limit_mb);
  }
  if (solver.record) solver.record(file, result, reading_seconds);
  Record record = result_record(file, loaded, result, peak_mb);
  if (solver.step) set(record, "step", *solver.step);
  return record;
}

void work(const ProblemFile& file, const BatchSolver& solver, double limit_mb, const Descriptor& report) {
  const auto send = [&](const std::string& text) {
    if (!report.write_all(text)) throw std::runtime_error("cannot report to the batch");
  };
  // The program set one thread before it forked.
  if (const Index threads = blas_threads(solver.settings.options); threads > 1) limit_blas_threads(threads);
  if (solver.prepare) solver.prepare();
  const Stopwatch reading;
  FileProblem loaded;
  try {
    loaded = load(file, solver.settings);
  } catch (const std::runtime_error& error) {
    return send('\n' + line_of(failure_record(file, "read_error", error.what())));
  } catch (const std::bad_alloc&) {
    return send('\n' + line_of(failure_record(file, "out_of_memory", "Memory ran out while the file was read.")));
  }
  const double reading_seconds = reading.elapsed();
  std::string first_line = fmt::format("{} {}", own_variables(loaded.problem), own_constraints(loaded.problem));
  for (const std::string& notice : loaded.notices) first_line += '\0' + one_line(notice);
  send(first_line + '\n');
  send(line_of(solve_record(file, loaded, solver, limit_mb, reading_seconds)));
}

Row row_of(std::string line) {
  const CsvTable table = parse_csv(results_header() + line, "the row of a finished problem");
  const auto cell = [&](const char* column) { return table.rows.at(0).at(table.column(column)); };
  const std::string status = cell("status");
  const bool solved = status == to_string(Status::solved) || status == to_string(Status::acceptable);
  return {std::move(line), status,
          solved ? fmt::format("{}, {:.3g} s", counted(std::stoll(cell("iterations")), "iteration"),
                               table.number(0, table.column("seconds")))
                 : cell("message")};
}

}  // namespace

Attempt::Attempt(const ProblemFile& file, const BatchSolver& solver, double memory_limit_mb)
    : file_(file),
      solver_(solver),
      memory_limit_mb_(memory_limit_mb),
      child_([&](const Descriptor& report) { work(file, solver, memory_limit_mb, report); }) {}

std::optional<Row> Attempt::check() {
  if (child_.collect()) {
    if (!child_.succeeded()) return failure("crashed", child_.describe_failure());
    const std::string row = child_.report().substr(child_.report().find('\n') + 1);
    // Fortran's STOP, in a library, ends the process with code 0.
    return row.empty() ? failure("crashed", child_.describe_failure()) : row_of(row);
  }

  // Resident memory is watched in place of a limit on address space: OpenBLAS and the sanitizers reserve far more
  // than they use, and OpenBLAS retries for ever when a reservation fails.
  peak_mb_ = std::max(peak_mb_, child_.peak_mb());
  if (peak_mb_ > memory_limit_mb_) {
    child_.kill();
    return failure("out_of_memory", over_memory_limit(memory_limit_mb_));
  }
  const Options& limits = solver_.settings.options;
  const bool is_overdue = child_.seconds() > seconds_until_kill(limits.time_limit);
  if (is_overdue || child_.cpu_seconds() > seconds_until_kill(limits.cpu_time_limit)) {
    child_.kill();
    return failure("time_limit", fmt::format("Killed after {:.1f} s, while {}; the time limit is {} s.",
                                             child_.seconds(), child_.report().empty() ? "reading" : "solving",
                                             is_overdue ? limits.time_limit : limits.cpu_time_limit));
  }
  return std::nullopt;
}

std::vector<std::string> Attempt::notices() const {
  std::istringstream parts(child_.report().substr(0, child_.report().find('\n')));
  parts.ignore(std::numeric_limits<std::streamsize>::max(), '\0');
  std::vector<std::string> notices;
  for (std::string notice; std::getline(parts, notice, '\0');) notices.push_back(notice);
  return notices;
}

Row Attempt::failure(std::string_view status, const std::string& message) const {
  Record record = failure_record(file_, status, message);
  std::istringstream sizes(child_.report().substr(0, child_.report().find('\n')));
  if (Index n = 0, m = 0; sizes >> n >> m) {
    set(record, "n", n);
    set(record, "m", m);
  }
  set(record, "notices", fmt::to_string(fmt::join(notices(), "; ")));
  if (peak_mb_ > 0) set(record, "peak_mb", peak_mb_);
  return row_of(line_of(record));
}

}  // namespace eipa::apps
