#include "eipa/result.hpp"

#include <array>

namespace eipa {

std::string_view to_string(Status status) {
  constexpr auto names = std::to_array<std::string_view>({"solved", "acceptable", "infeasible", "unbounded",
                                                          "iteration_limit", "time_limit", "stopped", "no_progress",
                                                          "evaluation_error", "invalid_problem", "out_of_memory"});
  const auto index = static_cast<std::size_t>(status);
  return index < names.size() ? names[index] : "unknown";
}

}  // namespace eipa
