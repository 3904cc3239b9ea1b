#include "mpi/ranks.hpp"

#include <algorithm>

#include "mpi/wait.hpp"

namespace eipa::mpi {

Ranks::Ranks(MPI_Comm communicator) {
  MPI_Comm_dup(communicator, &communicator_);
  MPI_Comm_size(communicator_, &count_);
  MPI_Comm_rank(communicator_, &own_);
}

Ranks::~Ranks() { MPI_Comm_free(&communicator_); }

void Ranks::take_greatest(std::span<int> values) const {
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Iallreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_INT, MPI_MAX, communicator_,
                 &request);
  wait_idly(request);
}

void Ranks::broadcast_bytes(std::span<std::byte> bytes) const {
  constexpr std::size_t most = 1 << 30;  // MPI counts in ints.
  for (std::size_t sent = 0; sent < bytes.size(); sent += most)
    MPI_Bcast(bytes.data() + sent, static_cast<int>(std::min(most, bytes.size() - sent)), MPI_BYTE, 0, communicator_);
}

}  // namespace eipa::mpi
