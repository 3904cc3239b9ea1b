#pragma once

#include <filesystem>
#include <stdexcept>
#include <string_view>

namespace eipa {

/// Thrown before something is allocated that the memory or the 32-bit indices cannot hold.
class TooLarge : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The count as an index. Throws TooLarge, which names `what`, if it is none.
int checked_count(double count, std::string_view what);

/// The bytes that the process can still get without swapping: the least that the machine, its control groups and its
/// resource limits leave. `root` is where /proc and /sys are. Without them it counts the whole memory as free.
double available_bytes(const std::filesystem::path& root = "/");

/// The least that the machine, the thread's affinity, the control groups' quotas and OMP_NUM_THREADS allow.
int available_processors(const std::filesystem::path& root = "/");

bool fits_in_memory(double bytes);
/// Throws TooLarge, which names `what` and ends with `advice`, unless this many more bytes are available.
void require_memory(double bytes, std::string_view what, std::string_view advice = {});

}  // namespace eipa
