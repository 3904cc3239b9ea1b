#include "cli/solve_command.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <filesystem>
#include <memory>
#include <optional>
#include <system_error>
#include <utility>

#include "cli/answer.hpp"
#include "cli/command_line.hpp"
#include "cli/option_flags.hpp"
#include "cli/output.hpp"
#include "cli/process.hpp"
#include "cli/result_record.hpp"
#include "cli/solution_file.hpp"
#include "cli/solution_keeper.hpp"
#include "cli/user_error.hpp"
#include "ipopt/outcome.hpp"

namespace eipa::apps {
namespace {

struct SolveRequest {
  ProblemFile file;
  GivenOptions options = options_with_log();
  Outputs outputs;
  std::optional<std::filesystem::path> start;
};

void start_from_point(const std::filesystem::path& source, ProblemAndPoint& given) {
  Problem& problem = given.loaded.problem;
  const auto require_length = [&](const char* key, std::size_t found, std::size_t wanted) {
    if (found == wanted || found == 0) return;
    throw UserError(fmt::format(R"(cannot start from {}: "{}" has {} entries, but {} needs {})", source.string(), key,
                                found, given.file.path.string(), wanted));
  };
  auto& [y, zl, zu] = given.multipliers;
  require_length("x", given.x.size(), problem.start.size());
  require_length("y", y.size(), problem.constraint_bounds.size());
  require_length("zl", zl.size(), problem.start.size());
  require_length("zu", zu.size(), problem.start.size());
  if (given.x.empty() || !std::ranges::all_of(given.x, [](double value) { return std::isfinite(value); }))
    throw UserError(fmt::format(R"(cannot start from {}: "x" lacks a value)", source.string()));
  for (std::vector<double>* values : {&y, &zl, &zu})
    std::ranges::replace_if(
        *values, [](double value) { return !std::isfinite(value); }, 0.0);
  problem.start = std::move(given.x);
  problem.start_multipliers = std::move(given.multipliers);
}

ProblemAndPoint read_request(const SolveRequest& request, const Settings& settings) {
  if (!request.start) return {request.file, load(request.file, settings), {}, {}};
  ProblemAndPoint given = load_with_solution(request.file, *request.start, Purpose::start, settings);
  start_from_point(*request.start, given);
  return given;
}

Exit run_solve(const SolveRequest& request, const Solve& solve) {
  const Settings settings = settle(request.options);
  if (std::error_code missing; std::filesystem::is_directory(request.file.path, missing)) {
    throw UserError(
        fmt::format("cannot read {}: it is a folder, which `eipa batch` takes", request.file.path.string()));
  }
  if (request.outputs.solution) require_place_for_solution(*request.outputs.solution);

  const auto reading_began = std::chrono::steady_clock::now();
  const ProblemAndPoint given = read_request(request, settings);
  const std::chrono::duration<double> reading = std::chrono::steady_clock::now() - reading_began;
  print_notices(given.loaded.notices);
  if (request.outputs.has_log(settings.driver)) {
    const std::string parameters = given.file.parameters.empty() ? "" : " with " + given.file.assignments();
    print_line(fmt::format("Read {}{} in {:.2f} s", given.file.name(), parameters, reading.count()));
  }
  return solve_and_report(given.file, given.loaded, settings, request.outputs, solve, given.earlier);
}

}  // namespace

Exit solve_and_report(const ProblemFile& file, const FileProblem& loaded, Settings settings, const Outputs& outputs,
                      const Solve& solve, Result earlier) {
  Options options = options_for(loaded.problem, settings);
  const bool has_log = outputs.has_log(settings.driver);
  if (!has_log) settings.driver.print_level = 0;
  ipopt::Output output(print_line);
  output.follow(settings.driver);
  limit_blas_threads(blas_threads(options));
  options.stop_flag = &catch_interrupt();  // Until here there was no point to save, and a signal ended the process.
  catch_termination(/*also_closed_pipe=*/outputs.solution.has_value());
  if (output.shows(ipopt::Level::log))
    options.log = [&](std::string_view line) { output.write(ipopt::Level::log, line); };
  std::optional<SolutionKeeper> keeper;
  if (outputs.solution) keeper.emplace(*outputs.solution, file, loaded).follow(options);
  if (keeper) keeper->remember(std::move(earlier));
  Result result = solve(loaded.problem, options);
  if (!settings.driver.gives_fixed_multipliers) ipopt::clear_fixed_multipliers(loaded.problem, result);

  if (outputs.json) {
    print_line(to_json(result_record(file, loaded, result, peak_memory_mb())));
  } else if (!has_log && !result.solved()) {
    print_diagnostic(fmt::format("{}: {}", to_string(result.status), result.message));
  }
  if (keeper && !keeper->write(result)) {
    print_notices({fmt::format("the run reached no point, so {} stays as it was", outputs.solution->string())});
  } else if (has_log) {
    print_answer(loaded.problem, result, outputs.solution);
  }
  return result.solved() ? Exit::success : Exit::unsolved;
}

Command solve_command(Solve solve) {
  const auto request = std::make_shared<SolveRequest>();
  std::vector<Argument> arguments = problem_arguments(request->file);
  arguments.push_back(switch_flag("--json", "Print the result as one JSON object, and no log", request->outputs.json));
  arguments.push_back(
      switch_flag("-q,--quiet", "Print no log", request->outputs.quiet, {"print_level", "outlev", "silent"}));
  arguments.push_back({.names = "--solution",
                       .value_name = "OUT.json",
                       .help = "Write the result with the point, the multipliers and the names",
                       .accept = [request](const std::string& path) { request->outputs.solution = path; },
                       .synonyms = {"o", "out", "output", "wantsol"}});
  arguments.push_back({.names = "--start",
                       .value_name = "SOLUTION",
                       .help = "Go on, warm, from a solution file or a .sol file",
                       .accept = [request](const std::string& path) { request->start = path; },
                       .synonyms = {"warm_start", "warm_start_init_point", "resume"}});
  add_option_flags(arguments, request->options);
  arguments.push_back(integrality_flag(request->options));
  return {"solve", "Solve a problem", std::move(arguments),
          [request, solve = std::move(solve)] { return run_solve(*request, solve); }};
}

}  // namespace eipa::apps
