#pragma once

#include <vector>

#include "base/context.hpp"
#include "eipa/derivatives.hpp"

namespace eipa {

inline constexpr double usual_derivative_tolerance = 1e-4;

/// `check_derivatives` for a valid problem, on a solve's context. An interruption ends it early.
std::vector<DerivativeError> find_derivative_errors(const Problem& problem, double tolerance, Context& context);

}  // namespace eipa
