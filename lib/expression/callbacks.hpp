#pragma once

#include <cstddef>

#include "eipa/problem.hpp"
#include "expression/plan.hpp"

namespace eipa::expression {

/// Gives the problem its structure, and its callbacks, which share the plan and may be called from several threads at
/// once. A call uses the threads that a solver lends it, or else up to `threads` of its own. A native program keeps
/// it to the caller's.
void attach_callbacks(Plan plan, std::size_t threads, Problem& problem);

}  // namespace eipa::expression
