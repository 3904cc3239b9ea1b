#pragma once

#include <vector>

#include "step/step_solver.hpp"

namespace eipa {

/// Gives as many constraints as it can a variable of their own on which they depend strongly.
/// Returns for each column of A the index of that entry, or -1.
std::vector<int> pair_constraints_with_variables(const ScaledSystem& system);

}  // namespace eipa
