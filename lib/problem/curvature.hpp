#pragma once

#include "linalg/sparse.hpp"

namespace eipa {

/// product = H v, from both its entries and its operator.
void multiply_hessian(const Pattern& pattern, const HessianValues& hessian, const Vector& v, Vector& product);

/// Whether H + diag(sigma) is diagonally dominant once its rows and columns are multiplied by `typical_x`. If so, no
/// direction has negative curvature, and that takes no factorisation to tell.
bool is_diagonally_dominant(const Pattern& pattern, const HessianValues& hessian, const Vector& sigma,
                            const Vector& typical_x);

}  // namespace eipa
