#pragma once

#include <sys/resource.h>

#include <fstream>
#include <string>

namespace eipa {

/// The most physical memory that this process has held, in units of 2^20 bytes.
[[nodiscard]] inline double peak_memory_mb() {
  constexpr double kb_per_mb = 1024;
  // getrusage comes second because it also counts what the parent held when it started this program.
  std::ifstream status("/proc/self/status");
  for (std::string word; status >> word;) {
    if (double kb = 0; word == "VmHWM:" && status >> kb) return kb / kb_per_mb;
  }
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<double>(usage.ru_maxrss) / kb_per_mb;
}

}  // namespace eipa
