#pragma once

#include "method/state.hpp"

namespace eipa {

/// One attempt of the default method: a primal-dual interior-point iteration with a filter line search. It goes on from
/// the state's point, whose gradients are evaluated. If it is too slow, it gives `iteration_limit`.
Outcome run_attempt(State& state);

}  // namespace eipa
