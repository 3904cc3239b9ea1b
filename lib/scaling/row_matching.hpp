#pragma once

#include "scaling/derivative_terms.hpp"

namespace eipa {

/// Raises magnitudes, up to `limits`, until each equality has a variable of its own that can move it.
///
/// A start such as 1e-8 may be a trace that stays one, or a placeholder for a value that an equation is to find. In the
/// second case the Jacobian is nearly singular in the start's units. A matching of the equalities with the variables
/// tells the two apart: only a placeholder is matched with a row in which it is negligible.
void raise_matched_magnitudes(const DerivativeTerms& derivatives, const Vector& limits, Vector& typical_x);

}  // namespace eipa
