#pragma once

#include <optional>
#include <string>

#include "eipa/problem.hpp"
#include "problem/range.hpp"

namespace eipa {

/// The most variables plus constraints, and the most Jacobian plus Hessian entries. Indices inside are 32 bits wide.
inline constexpr Index size_limit = 500'000'000;

/// The first rule that the problem breaks, with the index at fault.
std::optional<std::string> find_fault(const Problem& problem);
/// What is legal, but is unlikely to be what the user meant.
std::optional<std::string> find_oversight(const Problem& problem);

/// "variable 3", or "variable 3 (X4)" if the problem has names.
std::string describe_variable(const Problem& problem, Index index);
std::string describe_constraint(const Problem& problem, Index index);

}  // namespace eipa
