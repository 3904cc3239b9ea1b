#pragma once

#include "scaling/evidence.hpp"

namespace eipa {

/// Raises sizes, up to `limits`, until each equality has a variable of its own that can move it.
///
/// A start such as 1e-8 may be a trace that stays one, or a placeholder for a value that an equation is to find. In the
/// second case the Jacobian is all but singular in the start's units. A matching of the equalities with the variables
/// tells the two apart: only a placeholder is matched with a row in which it is negligible.
void give_leverage(const Evidence& evidence, const Vector& limits, Vector& sizes);

}  // namespace eipa
