// The README's hanging chain, with its factor spread over the ranks: mpirun -n 2 chain_on_ranks

#include <cmath>
#include <cstdio>
#include <eipa/model.hpp>
#include <eipa/mpi.hpp>

namespace {

constexpr int links = 1000;

eipa::Problem chain() {
  eipa::Model model;
  const auto y = model.variables(links + 1), x = model.variables(links + 1);
  for (int k = 0; k < links; ++k)
    model.subject_to(pow(x[k + 1] - x[k], 2) + pow(y[k + 1] - y[k], 2) <= pow(1.5 / links, 2));
  for (const auto& end : {x[0], y[0], x[links] - 1, y[links]}) model.subject_to(end == 0);
  model.minimize(sum(y));
  return model.problem();
}

}  // namespace

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  // Only rank 0 needs the problem, and every rank gets the result.
  const eipa::Result result = eipa::mpi::solve(MPI_COMM_WORLD, rank == 0 ? chain() : eipa::Problem{});
  if (result.solved()) {
    std::printf("rank %d: the middle sags by %.4f\n", rank, -result.x[links / 2]);
  } else if (rank == 0) {
    std::puts(result.message.c_str());
  }
  MPI_Finalize();
  return result.solved() ? 0 : 1;
}
