#pragma once

#include <cstdint>

namespace eipa {

/// The index of anything in a problem that is read or built. The limits keep it from overflowing.
using Id = std::uint32_t;
inline constexpr Id no_id = 0xFFFFFFFF;

namespace limits {
#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
// A legal problem of full size would look to the fuzzer like a hang or a runaway allocation.
inline constexpr std::int64_t divisor = 5'000;
#else
inline constexpr std::int64_t divisor = 1;
#endif
inline constexpr std::int64_t coefficients = 250'000'000 / divisor;
}  // namespace limits

}  // namespace eipa
