#pragma once

// Calls the certificate, and adapts the method after a point has failed it.

#include <optional>

#include "certificate/optimality.hpp"
#include "method/state.hpp"

namespace eipa {

/// The form's units, which the certificate may use to condition its linear algebra.
certificate::Conditioning conditioning_of(const StandardForm& form, ScaledNewton& newton);

/// This takes the place of the system's factors.
certificate::Findings examine(State& state, const Point& point, const Tolerances& tolerances, bool is_thorough = false);

/// Ends the attempt at a point that has passed.
Next succeed(State& state, Outcome outcome, const certificate::Findings& findings);

/// Moves to the better point that the certificate has found. Nothing if it has found none, or if the iteration keeps
/// coming back from such points.
std::optional<Next> move_to_better_point(State& state, const certificate::Findings& findings);

/// Adapts the method to what a point has failed by: with second differences in place of a quasi-Newton Hessian, a lower
/// barrier, or a tighter relaxation of the constraints. True if that has changed anything.
bool adapt_to_failed_check(State& state, const certificate::Findings& findings);

/// From now on the Hessian comes from differences. False if it was not approximated.
bool measure_hessian(State& state);

}  // namespace eipa
