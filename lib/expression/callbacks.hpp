#pragma once

#include <cstddef>

#include "eipa/problem.hpp"
#include "expression/plan.hpp"

namespace eipa::expression {

/// Gives the problem its structure, and its callbacks, which share the plan and may be called from several threads at
/// once. Each call uses up to `threads` threads, which must be 1 if a program is native.
void attach_callbacks(Plan plan, std::size_t threads, Problem& problem);

}  // namespace eipa::expression
