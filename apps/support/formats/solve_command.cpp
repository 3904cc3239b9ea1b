#include "formats/solve_command.hpp"

#include <fmt/format.h>

#include <chrono>
#include <filesystem>
#include <memory>
#include <optional>
#include <system_error>
#include <utility>

#include "common/answer.hpp"
#include "common/command_line.hpp"
#include "common/option_flags.hpp"
#include "common/output.hpp"
#include "common/process.hpp"
#include "common/user_error.hpp"
#include "formats/problem_file.hpp"
#include "formats/result_record.hpp"

namespace eipa::apps {
namespace {

struct SolveRequest {
  ProblemFile file;
  Options options;
  std::optional<std::filesystem::path> solution;
  bool user_scaling = false;
  bool json = false;
  bool quiet = false;
};

/// Runs before the solve, so that a slip in the path does not cost its result.
void check_solution_path(const std::filesystem::path& solution, const ProblemFile& file) {
  std::error_code missing;
  if (std::filesystem::equivalent(solution, file.path, missing)) {
    throw UserError(fmt::format("cannot write {}: it is the problem's own file", solution.string()));
  }
  require_writable(solution);
}

Exit run_solve(const SolveRequest& request, const Solve& solve) {
  const ProblemFile& file = request.file;
  if (std::error_code missing; std::filesystem::is_directory(file.path, missing)) {
    throw UserError(fmt::format("cannot read {}: it is a folder, which `eipa batch` takes", file.path.string()));
  }
  if (request.solution) check_solution_path(*request.solution, file);

  limit_blas_threads(blas_threads(request.options));
  const auto reading_began = std::chrono::steady_clock::now();
  const LoadedProblem loaded = (request.user_scaling ? load_with_scales : load)(file, request.options.threads);
  const std::chrono::duration<double> reading = std::chrono::steady_clock::now() - reading_began;
  print_notices(loaded.notices);

  Options options = request.options;
  options.stop_flag = &catch_interrupt();  // Until here there was no point to save, and Ctrl-C ended the process.
  if (!request.json && !request.quiet) {
    options.log = print_line;
    const std::string parameters = file.parameters.empty() ? "" : " with " + file.assignments();
    print_line(fmt::format("Read {}{} in {:.2f} s", file.name(), parameters, reading.count()));
  }
  const Result result = solve(loaded.problem, options);

  const Record summary = result_record(file, loaded.problem, result, peak_memory_mb());
  if (request.json) {
    print_line(to_json(summary));
  } else if (request.quiet && !result.solved()) {
    print_diagnostic(fmt::format("{}: {}", to_string(result.status), result.message));
  }
  if (request.solution) write_file(*request.solution, to_json(solution_record(summary, loaded.problem, result)) + '\n');
  if (options.log) print_answer(loaded.problem, result, request.solution);
  return result.solved() ? Exit::success : Exit::unsolved;
}

}  // namespace

Command solve_command(Solve solve) {
  const auto request = std::make_shared<SolveRequest>();
  std::vector<Argument> arguments = problem_arguments(request->file);
  arguments.push_back(switch_flag("--json", "Print the result as one JSON object, and no log", request->json));
  arguments.push_back(switch_flag("-q,--quiet", "Print no log", request->quiet, {"print_level", "outlev", "silent"}));
  arguments.push_back({.names = "--solution",
                       .value_name = "OUT.json",
                       .help = "Write the result with the point, the multipliers and the names",
                       .accept = [request](const std::string& path) { request->solution = path; },
                       .synonyms = {"o", "out", "output", "wantsol"}});
  add_option_flags(arguments, request->options, &request->user_scaling);
  return {"solve", "Solve a problem", std::move(arguments),
          [request, solve = std::move(solve)] { return run_solve(*request, solve); }};
}

}  // namespace eipa::apps
