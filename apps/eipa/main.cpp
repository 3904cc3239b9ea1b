#include "commands.hpp"
#include "common/command_line.hpp"
#include "common/process.hpp"

int main(int argc, char** argv) {
  namespace apps = eipa::apps;
  apps::limit_blas_threads(1);
  const apps::Program program{
      .name = "eipa",
      .help = "A sparse interior-point solver for nonlinear optimisation",
      .commands = {apps::solve_command(), apps::inspect_command(), apps::batch_command(), apps::profile_command(),
                   apps::options_command()},
  };
  return apps::run(program, argc, argv);
}
