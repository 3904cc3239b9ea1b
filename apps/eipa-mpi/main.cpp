// `eipa solve` on several processes. Rank 0 reads the command line and the file, and does all the talking.

#include <fmt/format.h>

#include <csignal>
#include <cstdlib>
#include <string>

#include "base/number.hpp"
#include "cli/command_line.hpp"
#include "cli/process.hpp"
#include "cli/solve_command.hpp"
#include "cli/user_error.hpp"
#include "eipa/mpi.hpp"
#include "mpi/wait.hpp"

namespace eipa::apps {
namespace {

constexpr int join_a_solve = -1;

/// Rank 0 tells the others to join a solve, or else their exit code. They may wait for as long as a file takes to read.
int pass_on(int order = 0) {
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibcast(&order, 1, MPI_INT, 0, MPI_COMM_WORLD, &request);
  mpi::wait_idly(request);
  return order;
}

std::vector<Argument> storage_flags(mpi::Storage& storage) {
  const auto set_limit = [&storage](const std::string& text) {
    storage.memory_limit_mb = text::parse_number<int>(text).value_or(0);
    if (storage.memory_limit_mb < 1)
      throw UserError(fmt::format("--memory-limit is '{}', but must be an integer > 0", text));
  };
  const auto set_folder = [&storage](const std::string& path) {
    if (path.empty()) throw UserError("--out-of-core is empty, but must name a folder");
    storage.folder = path;
  };
  return {{.names = "--memory-limit",
           .value_name = "MB",
           .help = "The most that each rank may use for the factorisation",
           .accept = set_limit},
          {.names = "--out-of-core",
           .value_name = "FOLDER",
           .help = "Keep the factor in files, in a folder that each rank has",
           .accept = set_folder}};
}

Result solve_together(const Problem& problem, const Options& options, const mpi::Storage& storage) {
  catch_termination(/*also_closed_pipe=*/false);
  Result result = mpi::solve(MPI_COMM_WORLD, problem, options, storage);
  // Once one rank has exited with a nonzero code, the launcher sends SIGTERM to the rest. That is no interruption.
  std::signal(SIGTERM, SIG_IGN);
  return result;
}

int lead(int argc, char** argv) {
  mpi::Storage storage;
  Command solve = solve_command([&storage](const Problem& problem, Options options) {
    if (options.threads == 0) options.threads = 1;  // The other cores have ranks of their own.
    pass_on(join_a_solve);
    return solve_together(problem, options, storage);
  });
  for (Argument& flag : storage_flags(storage)) solve.arguments.push_back(std::move(flag));
  const Program program{.name = "eipa-mpi",
                        .help = "eipa with its factor spread over the ranks of an MPI job: mpirun eipa-mpi solve FILE",
                        .commands = {std::move(solve)}};
  return pass_on(run(program, argc, argv));
}

int follow() {
  int order = pass_on();
  for (; order == join_a_solve; order = pass_on())
    solve_together({}, {.stop_flag = &catch_interrupt(/*acknowledge=*/false)}, {});
  return order;
}

}  // namespace
}  // namespace eipa::apps

int main(int argc, char** argv) {
  eipa::apps::limit_blas_threads(1);
  // Without mpirun, Open MPI would else start a daemon.
  setenv("OMPI_MCA_ess_singleton_isolated", "1", /*replace=*/0);
  int threading = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &threading);
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  const int exit_code = rank == 0 ? eipa::apps::lead(argc, argv) : eipa::apps::follow();
  MPI_Finalize();
  return exit_code;
}
