#pragma once

#include <optional>
#include <string>

#include "base/names.hpp"
#include "base/range.hpp"
#include "eipa/problem.hpp"

namespace eipa {

/// The most variables plus constraints, and the most Jacobian plus Hessian entries. Indices inside are 32 bits wide.
inline constexpr Index size_limit = 500'000'000;

/// The first rule that the problem breaks, with the index at fault.
std::optional<std::string> find_fault(const Problem& problem);
/// What is legal, but is unlikely to be what the user meant.
std::optional<std::string> find_oversight(const Problem& problem);

}  // namespace eipa
