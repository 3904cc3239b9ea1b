#pragma once

#include <fmt/format.h>

#include <cstdint>
#include <optional>
#include <sstream>
#include <string>
#include <string_view>

namespace eipa::text {

/// The first four columns of a row of the iteration log. The C interface writes them again in its user's scaling.
inline std::string log_row_head(std::int64_t iteration, double objective, double violation, double stationarity) {
  return fmt::format("{:>5}  {:>15.8e}  {:>9.2e}  {:>12.2e}", iteration, objective, violation, stationarity);
}

/// What follows those columns. Nothing if the line is no such row.
inline std::optional<std::string> log_row_tail(std::string_view line) {
  std::istringstream words{std::string(line)};
  std::int64_t iteration = 0;
  std::string objective;
  std::string others;
  if (!(words >> iteration >> objective >> others >> others) || objective.find('.') == std::string::npos)
    return std::nullopt;
  std::getline(words, others);
  return others;
}

}  // namespace eipa::text
