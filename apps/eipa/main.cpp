#include <string>
#include <vector>

#include "commands.hpp"
#include "common/command_line.hpp"
#include "common/process.hpp"

int main(int argc, char** argv) {
  namespace apps = eipa::apps;
  apps::limit_blas_threads(1);
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  if (apps::is_ampl_call(arguments)) {
    return apps::run_and_report("eipa", [&] { return apps::run_ampl(arguments); });
  }
  const apps::Program program{
      .name = "eipa",
      .help =
          "A sparse interior-point solver for nonlinear optimisation.\n"
          "Pyomo and AMPL call it as `eipa STUB -AMPL [key=value]...`.",
      .commands = {apps::solve_command(), apps::inspect_command(), apps::batch_command(), apps::profile_command(),
                   apps::options_command()},
  };
  return apps::run(program, argc, argv);
}
