#pragma once

#include "eipa/problem.hpp"
#include "sif/plan.hpp"

namespace eipa::sif {

/// Gives the problem its callbacks, which share the plan and may be called from several threads at once.
void attach_callbacks(Plan plan, Problem& problem);

}  // namespace eipa::sif
