#pragma once

#include <vector>

#include "step/step_solver.hpp"

namespace eipa {

/// A variable that occurs nowhere else, such as a slack, adds no fill. So this share of a column is strong enough.
inline constexpr double strong_if_private = 3e-3;

/// Each variable's entries in A, and in H off the diagonal.
std::vector<int> occurrences(const ScaledSystem& system);

/// Gives as many constraints as it can a variable of their own on which they depend strongly.
/// Returns for each column of A the index of that entry, or -1. Those that `given` has stay, unless it is empty.
std::vector<int> pair_constraints_with_variables(const ScaledSystem& system, const std::vector<int>& given = {});

}  // namespace eipa
