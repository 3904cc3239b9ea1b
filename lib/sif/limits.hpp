#pragma once

#include <cstdint>

namespace eipa::sif {

/// The index of anything in a problem. The limits below keep it from overflowing.
using Id = std::uint32_t;
inline constexpr Id no_id = 0xFFFFFFFF;

/// What the reader refuses to exceed. docs/sif.md lists these.
namespace limits {
#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
// A legal problem of full size would look to the fuzzer like a hang or a runaway allocation.
inline constexpr std::int64_t divisor = 5'000;
#else
inline constexpr std::int64_t divisor = 1;
#endif
inline constexpr std::int64_t file_bytes = 2'000'000'000;
inline constexpr std::int64_t integer = 2'147'483'647;       ///< Fortran's default kind.
inline constexpr std::int64_t names = 50'000'000 / divisor;  ///< Each of variables, groups, elements and parameters.
inline constexpr std::int64_t coefficients = 250'000'000 / divisor;
inline constexpr std::int64_t loop_steps = 2'000'000'000 / divisor;
inline constexpr std::int64_t loop_depth = 32;
inline constexpr std::int64_t hessian_entries = 250'000'000 / divisor;
inline constexpr std::int64_t hessian_products = 20'000'000'000 / divisor;
inline constexpr std::int64_t work_values = 2'000'000'000 / divisor;
inline constexpr std::int64_t expression_depth = 200;
inline constexpr std::int64_t type_names = 5'000;
inline constexpr std::int64_t type_operations = 1'000'000;
}  // namespace limits

}  // namespace eipa::sif
