#pragma once

#include "eipa/problem.hpp"
#include "eipa/result.hpp"

namespace eipa::apps {

/// Replaces the result's objective, violation and stationarity by those of its point and multipliers on the problem as
/// written. A success that misses Ipopt's default unscaled thresholds becomes `no_progress`.
void judge(const Problem& problem, Result& result);

}  // namespace eipa::apps
