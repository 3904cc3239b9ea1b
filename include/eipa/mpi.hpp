#pragma once

#include <mpi.h>

#include <string>

#include "eipa/export.hpp"
#include "eipa/result.hpp"

/// One problem on several processes. Link the target eipa::mpi, which docs/cluster.md says how to build.
namespace eipa::mpi {

/// Where the factor may live.
struct Storage {
  Index memory_limit = 0;  ///< For each rank's part of the factorisation, in MB. 0 means none.
  std::string folder{};    ///< If given, each rank keeps its part of the factor in files there, until the solve ends.
};

/// Every rank of the communicator calls this, and gets the same result; only rank 0's has an `exception`.
///
/// Rank 0 runs the method and the callbacks, and all ranks share the KKT factor, so `Step::automatic` means
/// `Step::extended` here. The other ranks' problems are not looked at, and of their options only `stop_flag` is.
/// MUMPS is not thread safe: a process may run one such solve at a time.
[[nodiscard]] EIPA_EXPORT Result solve(MPI_Comm communicator, const Problem& problem, const Options& options = {},
                                       const Storage& storage = {});

}  // namespace eipa::mpi
