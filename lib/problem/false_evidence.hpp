// What a start seems to say of the sizes, and does not. The form must be in the user's units.

#pragma once

#include "problem/evidence.hpp"

namespace eipa {

/// They show where a row or the objective asks for a move that dwarfs the start's magnitudes.
Leftovers find_leftovers(StandardForm& form, const Iterate& point, const Vector& magnitudes, bool is_warm);
/// All that could be, if this move is known to be asked of some.
Leftovers leftovers_for(double move, const StandardForm& form, const Iterate& point, const Vector& magnitudes);

/// At what passes for a solution, in any units: `Leftovers::move`, if some variable's size is too small for the verdict
/// to notice that Newton's step on it would gain much.
double hidden_move(const StandardForm& form, const Iterate& point, double objective_size);

/// Zeroes the slopes that change by more than themselves when the variables make this move. Such a slope is noise, or
/// that of a point beside a minimum, and the distance over which it would matter means nothing. True if there was one.
bool drop_fleeting_slopes(StandardForm& form, Iterate& point, const Vector& move);

}  // namespace eipa
