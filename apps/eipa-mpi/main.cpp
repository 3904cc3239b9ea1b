// `eipa solve` on several processes. Rank 0 reads the command line and the file, and does all the talking.

#include <fmt/format.h>

#include <array>
#include <charconv>
#include <csignal>
#include <cstdlib>
#include <string>

#include "common/command_line.hpp"
#include "common/process.hpp"
#include "common/user_error.hpp"
#include "eipa/mpi.hpp"
#include "formats/solve_command.hpp"
#include "mpi/wait.hpp"

namespace eipa::apps {
namespace {

/// What rank 0 tells the others: to join a solve, or else to exit with this code.
struct Summons {
  int exit_code = -1;
  Index memory_limit = 0;
  std::array<char, 256> folder{};

  [[nodiscard]] bool is_solve() const { return exit_code < 0; }
  [[nodiscard]] mpi::Storage storage() const { return {memory_limit, folder.data()}; }
};

/// The others may wait for as long as a file takes to read, so they must not spin.
Summons pass_on(Summons summons) {
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibcast(&summons, sizeof summons, MPI_BYTE, 0, MPI_COMM_WORLD, &request);
  mpi::wait_idly(request);
  return summons;
}

std::vector<Argument> storage_flags(Summons& summons) {
  const auto set_limit = [&summons](const std::string& text) {
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), summons.memory_limit);
    if (error != std::errc{} || end != text.data() + text.size() || summons.memory_limit < 1)
      throw UserError(fmt::format("--memory-limit is '{}', but must be an integer > 0", text));
  };
  const auto set_folder = [&summons](const std::string& path) {
    if (path.empty() || path.size() >= summons.folder.size())
      throw UserError(fmt::format("--out-of-core is '{}', which is empty or too long", path));
    summons.folder = {};
    path.copy(summons.folder.data(), path.size());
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

Result solve_together(const Problem& problem, const Options& options, const Summons& summons) {
  catch_termination();
  Result result = mpi::solve(MPI_COMM_WORLD, problem, options, summons.storage());
  // Once one rank has exited with a nonzero code, the launcher sends SIGTERM to the rest. That is no interruption.
  std::signal(SIGTERM, SIG_IGN);
  return result;
}

int lead(int argc, char** argv) {
  Summons summons;
  Command solve = solve_command([&summons](const Problem& problem, const Options& options) {
    return solve_together(problem, options, pass_on(summons));
  });
  for (Argument& flag : storage_flags(summons)) solve.arguments.push_back(std::move(flag));
  const Program program{.name = "eipa-mpi",
                        .help = "eipa with its factor spread over the ranks of an MPI job: mpirun eipa-mpi solve FILE",
                        .commands = {std::move(solve)}};
  return pass_on({.exit_code = run(program, argc, argv)}).exit_code;
}

int follow() {
  Summons summons = pass_on({});
  for (; summons.is_solve(); summons = pass_on({})) {
    solve_together({}, {.stop_flag = &catch_interrupt(/*acknowledge=*/false)}, summons);
  }
  return summons.exit_code;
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
