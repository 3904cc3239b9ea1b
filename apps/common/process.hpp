#pragma once

#include <atomic>
#include <cstdint>

/// State that belongs to the whole process, and that the library therefore leaves to its programs.
namespace eipa::apps {

/// Bounds OpenBLAS's threads. Does nothing if the BLAS in use is another one.
void limit_blas_threads(std::int64_t count);

/// The most physical memory that this process has held, in units of 2^20 bytes.
[[nodiscard]] double peak_memory_mb();

/// From now on the first Ctrl-C sets the returned flag, and a second one ends the process.
[[nodiscard]] const std::atomic<bool>& catch_interrupt();

}  // namespace eipa::apps
