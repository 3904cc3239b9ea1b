#pragma once

#include <string>

#include "eipa/problem.hpp"

namespace eipa {

/// "variable 3", or "variable 3 (X4)" if the problem has names.
std::string describe_variable(const Problem& problem, Index index);
std::string describe_constraint(const Problem& problem, Index index);

}  // namespace eipa
