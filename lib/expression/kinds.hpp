#pragma once

#include <vector>

#include "eipa/problem.hpp"
#include "expression/plan.hpp"

/// Which functions are linear, quadratic or smooth, as their operations show. Nothing is multiplied out, so x·x - x·x
/// counts as quadratic.
namespace eipa::expression {

/// Of each of a type's values, in its variables.
std::vector<FunctionKind> kinds_of(const Formula& formula);

ProblemStructure structure_of(const Plan& plan);

}  // namespace eipa::expression
