#pragma once

#include "eipa/result.hpp"

namespace eipa::plugin {

/// Sets the multipliers of a solution's inactive bounds and constraints to 0. CasADi's derivatives through a solve hold
/// every bound whose multiplier is not, and an interior-point method leaves them all positive.
void clip_inactive_multipliers(const Problem& problem, double tolerance, Result& result);

}  // namespace eipa::plugin
