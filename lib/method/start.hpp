#pragma once

#include "method/state.hpp"

namespace eipa {

/// Gives the first point its barrier parameter, multipliers and Hessian.
Next start(State& state, bool is_warm);
/// The same for the point that a restoration leaves, with the barrier parameter as it was.
Next start_from_restored_point(State& state);

/// Sets y by least squares, or to zero if that gives more than `limit` times the objective's whole slope, and evaluates
/// the Hessian. False if that has no value.
bool fit_multipliers(State& state, double limit);

/// Whether the constraints have no curvature at the point, whose Hessian it overwrites. That alone proves nothing, as
/// x³ at 0 shows. So it also evaluates the Jacobian at a second point, for `StandardForm::has_constant_jacobian` to
/// compare.
bool constraints_look_linear(StandardForm& form, Iterate& point);

}  // namespace eipa
