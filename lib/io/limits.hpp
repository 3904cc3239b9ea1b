#pragma once

#include "base/id.hpp"

/// What the readers refuse to exceed. docs/sif.md lists these.
namespace eipa::limits {

inline constexpr std::int64_t file_bytes = 2'000'000'000;
inline constexpr std::int64_t integer = 2'147'483'647;       ///< Fortran's default kind.
inline constexpr std::int64_t names = 50'000'000 / divisor;  ///< Each of variables, groups, elements and parameters.
inline constexpr std::int64_t loop_steps = 2'000'000'000 / divisor;
inline constexpr std::int64_t loop_depth = 32;
inline constexpr std::int64_t expression_depth = 200;
inline constexpr std::int64_t type_names = 5'000;

}  // namespace eipa::limits
