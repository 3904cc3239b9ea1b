#pragma once

#include <optional>

#include "method/monitor.hpp"

namespace eipa {

/// Ends a run whose point or objective has left every reasonable range. It is `unbounded` only if the point is
/// feasible as far as rounding can tell, and a truly feasible one has been seen.
std::optional<Outcome> check_divergence(const StandardForm& form, const Iterate& point, const Monitor& monitor,
                                        const Options& options);

}  // namespace eipa
