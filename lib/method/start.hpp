#pragma once

#include "method/state.hpp"

namespace eipa {

/// Gives the first point its barrier parameter, multipliers and Hessian.
Next start(State& state);
/// From a point that is far too close to its bounds, as a warm start is once the active set has changed, every step is
/// cut short for many iterations. This takes the whole of the first Newton step through the bounds, and then moves the
/// point back inside by as much as it overshot, with positive multipliers. It follows the first predictor, whose
/// factors it uses. False if it leaves the point alone.
bool take_mehrotras_start(State& state);
/// As `start`, for the point that a restoration leaves, with the barrier parameter as it was.
Next start_from_restored_point(State& state);

/// Sets y by least squares, or to zero if that gives more than `limit` times the objective's whole slope, and evaluates
/// the Hessian. False if that has no value.
bool fit_multipliers(State& state, double limit);

/// Whether the constraints have no curvature at the point, whose Hessian it overwrites. That alone proves nothing, as
/// x³ at 0 shows. So it also evaluates the Jacobian at a second point, for `StandardForm::has_constant_jacobian` to
/// compare.
bool constraints_look_linear(StandardForm& form, Iterate& point);

}  // namespace eipa
