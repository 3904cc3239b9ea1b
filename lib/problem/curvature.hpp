#pragma once

#include "linalg/sparse.hpp"

namespace eipa {

/// Whether H + diag(sigma) is diagonally dominant once its rows and columns are multiplied by `sizes`. If so, no
/// direction has negative curvature, and that takes no factorisation to tell.
bool is_diagonally_dominant(const Pattern& pattern, const HessianValues& hessian, const Vector& sigma,
                            const Vector& sizes);

}  // namespace eipa
