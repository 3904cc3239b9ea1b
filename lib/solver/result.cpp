#include "eipa/result.hpp"

#include <fmt/format.h>

#include <array>

namespace eipa {

std::string_view to_string(Status status) {
  constexpr auto names = std::to_array<std::string_view>({"solved", "acceptable", "infeasible", "unbounded",
                                                          "iteration_limit", "time_limit", "stopped", "no_progress",
                                                          "evaluation_error", "invalid_problem", "out_of_memory"});
  const auto index = static_cast<std::size_t>(status);
  return index < names.size() ? names[index] : "unknown";
}

std::string to_string(const Result& result) {
  std::string text = fmt::format("{}: {}", to_string(result.status), result.message);
  if (result.x.empty()) return text;
  return text + fmt::format("\nobjective {:.10g}, violation {:.1e}, stationarity {:.1e}\niterations {}, seconds {:.3g}",
                            result.objective, result.violation, result.stationarity, result.iterations, result.seconds);
}

}  // namespace eipa
