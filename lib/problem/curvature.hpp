// What a point's curvature says of it, without a factorisation.
#pragma once

#include "problem/standard_form.hpp"

namespace eipa {

/// True if diagonal dominance shows that no direction has negative curvature. The pattern is that of the point's
/// Hessian.
bool is_plainly_convex(const StandardForm& form, const Pattern& pattern, const Iterate& point);

/// A quasi-Newton Hessian knows nothing of a variable that has hardly moved, and would excuse its slope with the
/// others' curvature. So the residuals must also pass beside the curvature that one more gradient shows.
bool passes_with_measured_curvature(StandardForm& form, const Iterate& point, double tolerance);

}  // namespace eipa
