#include "linalg/capacity.hpp"

#include <fmt/format.h>
#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <charconv>
#include <cstdint>
#include <cstdlib>
#include <fstream>
#include <limits>
#include <optional>
#include <string>
#include <thread>

namespace eipa {
namespace {

using std::filesystem::path;

constexpr double unlimited = std::numeric_limits<double>::infinity();
constexpr double kibibyte = 1024;
/// Asking the system takes longer than a small solve, and a machine that lacks this much swaps anyway.
constexpr double bytes_worth_asking_for = 2e7;
/// OpenBLAS maps 128 MiB at its first large product, and tries again for ever if the address space is spent.
constexpr double blas_buffer_bytes = 1.5e8;

/// The number that follows `key` at the start of a line.
std::optional<double> number_in(const path& file, std::string_view key = {}) {
  std::ifstream stream(file);
  for (std::string line; std::getline(stream, line);) {
    if (!line.starts_with(key)) continue;
    const std::size_t first = std::min(line.find_first_not_of(" \t", key.size()), line.size());
    std::uint64_t number = 0;
    if (std::from_chars(line.data() + first, line.data() + line.size(), number).ec != std::errc()) break;
    return static_cast<double>(number);
  }
  return std::nullopt;
}

double left_by_machine(const path& root) {
  if (const std::optional<double> free = number_in(root / "proc/meminfo", "MemAvailable:")) return *free * kibibyte;
  return static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
}

/// Containers and cluster jobs have limits on the process's own group, or on any above it. Calls
/// `visit(folder, is_version_2)` for each.
void for_control_groups(const path& root, const std::string& controller, const auto& visit) {
  std::ifstream memberships(root / "proc/self/cgroup");
  for (std::string line; std::getline(memberships, line);) {
    const bool is_version_2 = line.starts_with("0::/");
    const auto has = [&](const char* end) { return line.find(':' + controller + end) != std::string::npos; };
    if (!is_version_2 && !has(":/") && !has(",")) continue;
    const path top = root / "sys/fs/cgroup" / (is_version_2 ? "" : controller);
    for (path group = line.substr(line.find('/'));; group = group.parent_path()) {
      visit(top / group.relative_path(), is_version_2);
      if (!group.has_relative_path()) break;
    }
  }
}

double left_by_control_groups(const path& root) {
  double left = unlimited;
  for_control_groups(root, "memory", [&](const path& folder, bool is_version_2) {
    const auto limit = number_in(folder / (is_version_2 ? "memory.max" : "memory.limit_in_bytes"));
    // Cached files count against the limit too, but they give way.
    const auto held = number_in(folder / "memory.stat", is_version_2 ? "anon " : "total_rss ");
    left = std::min(left, limit.value_or(unlimited) - held.value_or(0));
  });
  return left;
}

/// In processors. No quota is written as "max", or as -1.
double processor_quota(const path& root) {
  double least = unlimited;
  for_control_groups(root, "cpu", [&](const path& folder, bool is_version_2) {
    double quota = 0;
    double period = 0;
    if (is_version_2) {
      std::ifstream(folder / "cpu.max") >> quota >> period;
    } else {
      quota = number_in(folder / "cpu.cfs_quota_us").value_or(0);
      period = number_in(folder / "cpu.cfs_period_us").value_or(0);
    }
    if (quota > 0 && period > 0) least = std::min(least, quota / period);
  });
  return least;
}

double left_by_resource_limits(const path& root) {
  double left = unlimited;
  for (const auto& [resource, usage] : {std::pair(RLIMIT_AS, "VmSize:"), std::pair(RLIMIT_DATA, "VmData:")}) {
    rlimit limit{};
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) continue;
    const double used = number_in(root / "proc/self/status", usage).value_or(0) * kibibyte;
    left = std::min(left, static_cast<double>(limit.rlim_cur) - used - blas_buffer_bytes);
  }
  return left;
}

}  // namespace

int checked_count(double count, std::string_view what) {
  constexpr int most = std::numeric_limits<int>::max();
  if (count > most)
    throw TooLarge(fmt::format("{} would have {:.0f} entries, past the limit of {}", what, count, most));
  return static_cast<int>(count);
}

double available_bytes(const path& root) {
  return std::max(0.0, std::min({left_by_machine(root), left_by_control_groups(root), left_by_resource_limits(root)}));
}

int available_processors(const path& root) {
  double count = std::min<double>(std::thread::hardware_concurrency(), processor_quota(root));
#ifdef CPU_COUNT
  if (cpu_set_t allowed; sched_getaffinity(0, sizeof(allowed), &allowed) == 0)
    count = std::min<double>(count, CPU_COUNT(&allowed));
#endif
  if (const char* wish = std::getenv("OMP_NUM_THREADS")) {  // NOLINT(concurrency-mt-unsafe)
    if (const long first = std::strtol(wish, nullptr, 10); first > 0)
      count = std::min(count, static_cast<double>(first));
  }
  return static_cast<int>(std::max(count, 1.0));
}

bool fits_in_memory(double bytes) { return bytes < bytes_worth_asking_for || bytes <= available_bytes(); }

void require_memory(double bytes, std::string_view what, std::string_view advice) {
  if (fits_in_memory(bytes)) return;
  throw TooLarge(fmt::format("{} needs {:.2f} GB, and {:.2f} GB are available{}{}", what, bytes / 1e9,
                             available_bytes() / 1e9, advice.empty() ? "" : "; ", advice));
}

}  // namespace eipa
