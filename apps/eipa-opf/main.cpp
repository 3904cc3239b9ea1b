#include <fmt/format.h>

#include <filesystem>
#include <optional>
#include <string>
#include <system_error>
#include <vector>

#include "common/answer.hpp"
#include "common/command_line.hpp"
#include "common/input.hpp"
#include "common/option_flags.hpp"
#include "common/output.hpp"
#include "common/process.hpp"
#include "common/user_error.hpp"
#include "eipa/solver.hpp"
#include "formats/result_record.hpp"
#include "opf/matpower.hpp"
#include "opf/model.hpp"

namespace eipa::apps {
namespace {

struct OpfRequest {
  ProblemFile file;
  Options options;
  std::optional<std::filesystem::path> solution;
  bool json = false;
  bool quiet = false;
};

/// Runs before the solve, so that a slip in the path costs neither the result nor the case.
void check_solution_path(const std::filesystem::path& solution, const ProblemFile& file) {
  std::error_code missing;
  if (std::filesystem::equivalent(solution, file.path, missing)) {
    throw UserError(fmt::format("cannot write {}: it is the case's own file", solution.string()));
  }
  require_writable(solution);
}

/// A case may have any name, so only a failure tells that the file is in another format.
opf::Grid read_grid(const std::filesystem::path& file) {
  try {
    return opf::grid_of(opf::read_case(file));
  } catch (const UserError&) {
    if (format_of(file).value_or(Format::matpower) == Format::matpower) throw;
    require_file(file);
    throw UserError(fmt::format("{} is no MATPOWER case; `eipa solve` reads it", file.string()));
  }
}

Exit run_opf(const OpfRequest& request) {
  const ProblemFile& file = request.file;
  if (request.solution) check_solution_path(*request.solution, file);
  const opf::Grid grid = read_grid(file.path);
  print_notices(grid.notices);
  const Problem problem = opf::optimal_power_flow(grid);

  limit_blas_threads(blas_threads(request.options));
  Options options = request.options;
  options.stop_flag = &catch_interrupt();
  if (!request.json && !request.quiet) {
    options.log = print_line;
    print_line(fmt::format("Read {}. In service: buses {}, generators {}, branches {}. Base: {:g} MVA", file.name(),
                           grid.buses.size(), grid.generators.size(), grid.branches.size(), grid.base_mva));
  }
  const Result result = solve(problem, options);

  const Record summary = result_record(file, problem, result, peak_memory_mb());
  if (request.json) {
    print_line(to_json(summary));
  } else if (request.quiet && !result.solved()) {
    print_diagnostic(fmt::format("{}: {}", to_string(result.status), result.message));
  }
  if (request.solution) write_file(*request.solution, to_json(solution_record(summary, problem, result)) + '\n');
  if (options.log) print_answer(problem, result, request.solution);
  return result.solved() ? Exit::success : Exit::unsolved;
}

Program opf_program(OpfRequest& request) {
  std::vector<Argument> arguments{
      {.names = "CASE",
       .help = "The grid, a MATPOWER case file (.m or .m.gz)",
       .accept = [&](const std::string& path) { request.file.path = path; }},
      switch_flag("--json", "Print the result as one JSON object, and no log", request.json),
      switch_flag("-q,--quiet", "Print no log", request.quiet, {"print_level", "outlev", "silent"}),
      {.names = "--solution",
       .value_name = "OUT.json",
       .help = "Write the result with the voltages, the dispatch and the prices",
       .accept = [&](const std::string& path) { request.solution = path; }}};
  add_option_flags(arguments, request.options);
  return {.name = "eipa-opf",
          .help = "Solve the AC optimal power flow of a MATPOWER case",
          .arguments = arguments,
          .run = [&] { return run_opf(request); }};
}

}  // namespace
}  // namespace eipa::apps

int main(int argc, char** argv) {
  namespace apps = eipa::apps;
  apps::limit_blas_threads(1);
  apps::OpfRequest request;
  return apps::run(apps::opf_program(request), argc, argv);
}
