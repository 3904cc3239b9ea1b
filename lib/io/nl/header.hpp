#pragma once

#include <cstdint>
#include <limits>
#include <vector>

#include "io/nl/fields.hpp"

namespace eipa::nl {

/// The format counts in 32 bits.
inline constexpr Index largest_count = std::numeric_limits<std::int32_t>::max();

/// What the ten lines of counts that open a .nl file promise.
struct Header {
  bool is_binary = false;
  std::vector<std::int32_t> options{};  ///< AMPL's own, which it wants back in the .sol file.
  double bound_tolerance = 0;           ///< Likewise, if the second of those is 3.
  bool wants_suffixes = false;          ///< In the .sol file.
  Index variables = 0;
  Index constraints = 0;
  Index objectives = 0;
  Index logical_constraints = 0;
  Index complementarities = 0;
  Index functions = 0;
  Index integers = 0;
  Index jacobian_entries = 0;
  Index gradient_entries = 0;
  Index defined_variables = 0;
};

/// Reads what follows the file's first letter, and leaves `fields` ready for the segments. Throws ReadError.
[[nodiscard]] Header read_header(Fields& fields, bool binary);

}  // namespace eipa::nl
