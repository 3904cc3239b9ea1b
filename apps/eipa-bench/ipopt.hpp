#pragma once

#include <string>
#include <utility>
#include <vector>

#include "eipa/problem.hpp"
#include "eipa/result.hpp"

namespace eipa::apps {

/// Ipopt's own options: names and values.
using IpoptOptions = std::vector<std::pair<std::string, std::string>>;

/// Solves with the real Ipopt: silently, and with its defaults apart from the time limit and `options`. The result
/// follows eipa's signs. Its violation and stationarity are left to `judge`. Throws UserError if Ipopt cannot be
/// loaded or refuses an option.
[[nodiscard]] Result solve_with_ipopt(const Problem& problem, double time_limit, const IpoptOptions& options = {});

}  // namespace eipa::apps
