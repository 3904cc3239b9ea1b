#include "mpi/ranks.hpp"

#include <algorithm>
#include <chrono>
#include <thread>

namespace eipa::mpi {

Ranks::Ranks(MPI_Comm communicator) {
  MPI_Comm_dup(communicator, &communicator_);
  MPI_Comm_size(communicator_, &count_);
  MPI_Comm_rank(communicator_, &own_);
}

Ranks::~Ranks() { MPI_Comm_free(&communicator_); }

void Ranks::take_greatest(std::span<int> values) const {
  using Clock = std::chrono::steady_clock;
  constexpr std::chrono::microseconds pause(200);
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Iallreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_INT, MPI_MAX, communicator_,
                 &request);
  const Clock::time_point began = Clock::now();
  for (int is_done = 0; MPI_Test(&request, &is_done, MPI_STATUS_IGNORE) == MPI_SUCCESS && is_done == 0;) {
    if (Clock::now() - began > pause) std::this_thread::sleep_for(pause);
  }
  MPI_Wait(&request, MPI_STATUS_IGNORE);  // It is over, and this returns at once.
}

void Ranks::broadcast_bytes(std::span<std::byte> bytes) const {
  constexpr std::size_t most = 1 << 30;  // MPI counts in ints.
  for (std::size_t sent = 0; sent < bytes.size(); sent += most)
    MPI_Bcast(bytes.data() + sent, static_cast<int>(std::min(most, bytes.size() - sent)), MPI_BYTE, 0, communicator_);
}

}  // namespace eipa::mpi
