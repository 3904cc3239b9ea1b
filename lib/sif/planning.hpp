#pragma once

#include <vector>

#include "eipa/problem.hpp"
#include "sif/description.hpp"
#include "sif/diagnostics.hpp"
#include "sif/function_part.hpp"
#include "sif/plan.hpp"

namespace eipa::sif {

/// Plans the values and first derivatives, and the multipliers of the elements. Frees the description on the way.
Plan plan_rows(Id n, Description description, Programs programs, const Diagnostics& diagnostics);

/// Plans where every second derivative goes. Returns the pattern: the lower triangle, by column and then by row.
std::vector<Entry> plan_hessian(Plan& plan, const Diagnostics& diagnostics);

}  // namespace eipa::sif
