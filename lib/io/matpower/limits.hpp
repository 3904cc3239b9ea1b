#pragma once

#include <cstddef>
#include <stdexcept>

#include "base/id.hpp"

namespace eipa::matpower {

/// What the reader refuses to exceed. docs/opf.md lists these.
namespace limits {
/// Ten times the largest grid of PGLib-OPF, which has 78,484 buses.
inline constexpr std::size_t file_bytes = 270'000'000;
/// Written or computed, in the whole file. This bounds both the memory and the time.
inline constexpr std::size_t numbers = 50'000'000 / eipa::limits::divisor;
inline constexpr std::size_t rows = 5'000'000;  ///< Of one matrix.
inline constexpr std::size_t statements = 100'000;
/// Of brackets, signs and `if` blocks. The parser recurses once for each.
inline constexpr int depth = 100;
/// Notices about statements and fields beyond these are only counted.
inline constexpr std::size_t notices = 100;
}  // namespace limits

/// The file exceeds a limit. The catcher adds the place.
class LimitError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace eipa::matpower
