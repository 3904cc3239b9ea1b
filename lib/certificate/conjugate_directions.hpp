#pragma once

#include <optional>

#include "certificate/probe.hpp"

namespace eipa::certificate {

/// Newton's step for a small problem whose Hessian is singular to its own accuracy, as that of a polynomial in raw
/// years is. A Hessian J'J has the square of J's condition number, and the objective's values do not. So Gram and
/// Schmidt's process, with inner products from those values, finds curvatures that the matrix has lost.
///
/// `scale` equilibrates the Hessian, and each direction is stretched until the objective rises by about `rise`.
std::optional<BetterPoint> search_conjugate_directions(const SlackForm& form, Probe& probe, const Vector& scale,
                                                       double rise);

}  // namespace eipa::certificate
