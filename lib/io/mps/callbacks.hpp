#pragma once

#include "eipa/problem.hpp"
#include "io/mps/terms.hpp"

namespace eipa::mps {

/// Gives the problem its patterns and callbacks. The callbacks keep no state, so several threads may call them at once.
void attach_callbacks(Terms terms, Problem& problem);

}  // namespace eipa::mps
