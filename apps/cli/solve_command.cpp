#include "cli/solve_command.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <memory>
#include <optional>
#include <system_error>
#include <utility>

#include "base/source.hpp"
#include "base/stopwatch.hpp"
#include "base/wording.hpp"
#include "cli/command_line.hpp"
#include "cli/option_flags.hpp"
#include "cli/output.hpp"
#include "cli/process.hpp"
#include "cli/result_record.hpp"
#include "cli/solution_file.hpp"
#include "cli/solution_keeper.hpp"
#include "cli/user_error.hpp"
#include "eipa/solver.hpp"
#include "ipopt/outcome.hpp"

namespace eipa::apps {
namespace {

/// With these the summary still fits a screen.
constexpr std::size_t most_variables_shown = 20;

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
  require_length("x", given.x.size(), own_variables(problem));
  require_length("y", y.size(), own_constraints(problem));
  require_length("zl", zl.size(), own_variables(problem));
  require_length("zu", zu.size(), own_variables(problem));
  if (given.x.empty() || !std::ranges::all_of(given.x, [](double value) { return std::isfinite(value); }))
    throw UserError(fmt::format(R"(cannot start from {}: "x" lacks a value)", source.string()));
  for (std::vector<double>* values : {&y, &zl, &zu})
    std::ranges::replace_if(
        *values, [](double value) { return !std::isfinite(value); }, 0.0);
  Solver solver(std::move(problem));  // It completes the entries of any extra variables.
  solver.set_start(std::move(given.x), std::move(given.multipliers));
  problem = solver.problem();
}

ProblemAndPoint read_request(const SolveRequest& request, const Settings& settings) {
  if (!request.start) return {request.file, load(request.file, settings), {}, {}};
  ProblemAndPoint given = load_with_solution(request.file, *request.start, Purpose::start, settings);
  start_from_point(*request.start, given);
  return given;
}

/// In the layout of the summary's other rows.
void print_summary_row(std::string_view label, std::string_view text) {
  print_line(fmt::format("{:<17}{}", label, text));
}

void print_values(const Problem& problem, const Result& result) {
  std::vector<std::string> names = problem.variable_names;
  while (names.size() < result.x.size()) names.push_back(fmt::format("x[{}]", names.size()));
  const std::size_t width = std::ranges::max(names, {}, &std::string::size).size();
  // The label keeps a failed run's point from passing for an answer.
  const std::string_view label = result.solved() ? "answer" : "unsolved at";
  for (std::size_t k = 0; k < result.x.size(); ++k) {
    print_summary_row(k == 0 ? label : "", fmt::format("{:<{}} = {:.10g}", names[k], width, printable(result.x[k])));
  }
}

/// Continues the log's summary with a small problem's variables, and says where the rest is.
void print_answer(const Problem& problem, const Result& result, const std::optional<std::filesystem::path>& solution) {
  const bool is_small = result.x.size() <= most_variables_shown;
  if (is_small && !result.x.empty()) print_values(problem, result);
  if (solution) {
    print_summary_row("solution", "written to " + solution->string());
  } else if (!is_small) {
    print_summary_row("solution",
                      fmt::format("add --solution OUT.json for the {} variables and the multipliers", result.x.size()));
  }
}

Exit run_solve(const SolveRequest& request, const Solve& solve) {
  const Settings settings = settle(request.options);
  if (std::error_code missing; std::filesystem::is_directory(request.file.path, missing)) {
    throw UserError(
        fmt::format("cannot read {}: it is a folder, which `eipa batch` takes", request.file.path.string()));
  }
  if (request.outputs.solution) require_place_for_solution(*request.outputs.solution);

  const Stopwatch reading;
  const ProblemAndPoint given = read_request(request, settings);
  print_notices(given.loaded.notices);
  if (request.outputs.has_log(settings.driver)) {
    const std::string parameters = given.file.parameters.empty() ? "" : " with " + given.file.assignments();
    print_line(fmt::format("Read {}{} in {:.2f} s", given.file.name(), parameters, reading.elapsed()));
  }
  return solve_and_report(given.file, given.loaded, settings, request.outputs, solve, given.earlier);
}

}  // namespace

void add_output_flags(std::vector<Argument>& arguments, Outputs& outputs, const std::string& contents) {
  arguments.push_back(switch_flag("--json", "Print the result as one JSON object, and no log", outputs.json));
  arguments.push_back(switch_flag("-q,--quiet", "Print no log", outputs.quiet, {"print_level", "outlev", "silent"}));
  arguments.push_back({.names = "--solution",
                       .value_name = "OUT.json",
                       .help = "Write the result with " + contents,
                       .accept = [&outputs](const std::string& path) { outputs.solution = path; },
                       .synonyms = {"o", "out", "output", "wantsol"}});
}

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
  if (outputs.solution) keeper.emplace(*outputs.solution, file, loaded, std::move(earlier)).follow(options);
  Result result = solve(loaded.problem, options);
  if (!settings.driver.gives_fixed_multipliers) ipopt::clear_fixed_multipliers(loaded.problem, result);
  result = without_extras(loaded.problem, std::move(result));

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
  add_output_flags(arguments, request->outputs, "the point, the multipliers and the names");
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
