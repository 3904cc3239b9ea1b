#pragma once

#include "cli/ampl/nl_fields.hpp"
#include "cli/ampl/nl_header.hpp"

namespace eipa::apps {

/// The most operators on the way from an expression's root to a leaf. The AMPL Solver Library recurses on them.
inline constexpr Index deepest_nl_expression = 90'000;

/// Passes one expression, and returns its depth. Throws UserError.
Index read_nl_expression(NlFields& fields, const NlHeader& header);

}  // namespace eipa::apps
