#pragma once

#include <mpi.h>

#include <chrono>
#include <thread>

namespace eipa::mpi {

/// As MPI_Wait, but after a moment it sleeps between its looks, and so leaves the core to a rank that works.
inline void wait_idly(MPI_Request& request) {
  using Clock = std::chrono::steady_clock;
  constexpr std::chrono::microseconds pause(200);
  const Clock::time_point began = Clock::now();
  for (int is_done = 0; MPI_Test(&request, &is_done, MPI_STATUS_IGNORE) == MPI_SUCCESS && is_done == 0;) {
    if (Clock::now() - began > pause) std::this_thread::sleep_for(pause);
  }
  MPI_Wait(&request, MPI_STATUS_IGNORE);  // It is over, and this returns at once.
}

}  // namespace eipa::mpi
