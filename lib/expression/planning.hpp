#pragma once

#include <vector>

#include "base/interruption.hpp"
#include "eipa/problem.hpp"
#include "expression/plan.hpp"

namespace eipa::expression {

/// Plans the values and first derivatives in n variables, and the multipliers of the elements. Frees the structure on
/// the way. Throws ExpressionError beyond a limit, as does the next.
Plan plan_rows(Id n, Structure structure, Programs programs, const Interruption& interruption = Interruption());

/// Plans where every second derivative goes. Returns the pattern: the lower triangle, by column and then by row.
std::vector<Entry> plan_hessian(Plan& plan, const Interruption& interruption = Interruption());

/// A plan with varying definitions needs this too. It takes that pattern, and returns the one in x alone.
std::vector<Entry> plan_chain(Plan& plan, const std::vector<Entry>& local_hessian);

std::vector<Entry> jacobian_pattern(const Plan& plan);

}  // namespace eipa::expression
