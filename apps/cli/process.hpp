#pragma once

#include <atomic>
#include <cstdint>

#include "base/peak_memory.hpp"  // IWYU pragma: export
#include "eipa/options.hpp"

/// State that belongs to the whole process, and that the library therefore leaves to its programs.
namespace eipa::apps {

/// Makes a limit on a file's size an error like a full disk. Fills the standard descriptors that are closed, since the
/// next file to be opened would else take their place.
void guard_files();

/// Has the allocator keep what is freed, since to fetch a page again takes as long as ten passes over it.
void keep_freed_memory();

/// Bounds OpenBLAS's threads. Does nothing if the BLAS in use is another one.
void limit_blas_threads(std::int64_t count);

/// The option `threads` for a program that solves one problem: the solver's choice, unless OpenBLAS is a sequential
/// build, which may lack the locks for several callers.
[[nodiscard]] const char* default_threads();

/// Only the dense step leaves its threads to BLAS. With the others, the two kinds would compete for the cores.
inline std::int64_t blas_threads(const Options& options) {
  return options.step == Step::dense_qr && options.threads > 1 ? options.threads : 1;
}

/// From now on the first Ctrl-C sets the returned flag, and a second one ends the process. A solver looks at the flag
/// only between its steps, so the first is at once answered on standard error, unless `acknowledge` is false.
[[nodiscard]] const std::atomic<bool>& catch_interrupt(bool acknowledge = true);
/// From now on SIGTERM does the same, since that is how mpirun and Slurm pass an interruption on. A hang-up and the
/// warnings of schedulers set the flag too. So can a closed pipe, which otherwise ends the process without a word.
void catch_termination(bool also_closed_pipe);

}  // namespace eipa::apps
