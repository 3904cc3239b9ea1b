#pragma once

#include <mpi.h>

#include <string>

#include "eipa/export.hpp"
#include "eipa/result.hpp"

/// One problem on several processes. Link the target eipa::mpi, which docs/cluster.md says how to build.
namespace eipa::mpi {

/// Where each rank's part of the factor may live.
struct Storage {
  Index memory_limit_mb = 0;  ///< The most that the factorisation may use on a rank, in 10^6 bytes. 0 sets no limit.
  /// If given, the factor stays in files there until the solve ends. Every rank needs this folder, whose path may have
  /// at most 200 bytes.
  std::string folder{};
};

/// Every rank of the communicator calls this, after MPI_Init, and gets the same result; only rank 0's has an
/// `exception`. MUMPS is not thread safe: a process may run one such solve at a time.
///
/// Rank 0 runs the method and the callbacks, and its problem, options and storage count for all. The ranks share the
/// KKT factor of `Step::extended`, which `Step::automatic` chooses wherever it can run; any other step runs on rank 0
/// alone. While they share a factor, any rank's `stop_flag` stops the run.
[[nodiscard]] EIPA_EXPORT Result solve(MPI_Comm communicator, const Problem& problem, const Options& options = {},
                                       const Storage& storage = {});

}  // namespace eipa::mpi
