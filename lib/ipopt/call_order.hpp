#pragma once

#include "eipa/problem.hpp"

namespace eipa::ipopt {

/// Ipopt asks for a derivative only at the point where it last asked for the function, and for the Hessian only after
/// all the rest. Some clients rely on that, and ignore the x of those calls. This makes the calls that would be
/// missing.
void keep_call_order(Problem& problem);

}  // namespace eipa::ipopt
