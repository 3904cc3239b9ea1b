#pragma once

#include <cstdint>
#include <limits>

#include "cli/ampl/nl_fields.hpp"

namespace eipa::apps {

/// The format counts in 32 bits.
inline constexpr Index largest_nl_count = std::numeric_limits<std::int32_t>::max();

/// What the ten lines of counts that open a .nl file promise.
struct NlHeader {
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

  bool operator==(const NlHeader&) const = default;
};

/// Reads what follows the file's first letter, and leaves `fields` ready for the segments. Throws UserError.
[[nodiscard]] NlHeader read_nl_header(NlFields& fields, bool binary);

}  // namespace eipa::apps
