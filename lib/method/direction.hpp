#pragma once

#include "method/state.hpp"

namespace eipa {

/// Solves the linearised system for the state's direction, and under the adaptive rule chooses mu on the way.
/// Goes on to `search`, or to `change_solver` if there is no direction worth searching. Mehrotra's start
/// moves the point at once.
Next find_direction(State& state);

}  // namespace eipa
