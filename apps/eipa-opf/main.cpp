#include <fmt/format.h>

#include <filesystem>
#include <string>
#include <vector>

#include "cli/command_line.hpp"
#include "cli/input.hpp"
#include "cli/option_flags.hpp"
#include "cli/output.hpp"
#include "cli/solution_keeper.hpp"
#include "cli/solve_command.hpp"
#include "cli/user_error.hpp"
#include "eipa/solver.hpp"
#include "io/matpower/matpower.hpp"
#include "io/matpower/model.hpp"

namespace eipa::apps {
namespace {

struct OpfRequest {
  ProblemFile file;
  GivenOptions options = options_with_log();
  Outputs outputs;
};

/// A case may have any name, so only a failure tells that the file is in another format.
matpower::Grid read_grid(const std::filesystem::path& file) {
  try {
    return matpower::grid_of(matpower::read_case(file));
  } catch (const ReadError&) {
    if (format_of(file).value_or(Format::matpower) == Format::matpower) throw;
    require_file(file);
    throw UserError(fmt::format("{} is no MATPOWER case; `eipa solve` reads it", file.string()));
  }
}

Exit run_opf(const OpfRequest& request) {
  const ProblemFile& file = request.file;
  const Settings settings = settle(request.options);
  if (request.outputs.solution) require_place_for_solution(*request.outputs.solution);
  const matpower::Grid grid = read_grid(file.path);
  print_notices(grid.notices);
  if (request.outputs.has_log(settings.driver)) {
    print_line(fmt::format("Read {}. In service: buses {}, generators {}, branches {}. Base: {:g} MVA", file.name(),
                           grid.buses.size(), grid.generators.size(), grid.branches.size(), grid.base_mva));
  }
  FileProblem loaded{file.name(), matpower::optimal_power_flow(grid), {}, grid.notices};
  ipopt::restate(loaded.problem, settings.driver);
  return solve_and_report(file, loaded, settings, request.outputs, solve);
}

Program opf_program(OpfRequest& request) {
  std::vector<Argument> arguments{{.names = "CASE",
                                   .help = "The grid, a MATPOWER case file (.m or .m.gz)",
                                   .accept = [&](const std::string& path) { request.file.path = path; }}};
  add_output_flags(arguments, request.outputs, "the voltages, the dispatch and the prices");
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
  apps::OpfRequest request;
  return apps::run(apps::opf_program(request), argc, argv);
}
