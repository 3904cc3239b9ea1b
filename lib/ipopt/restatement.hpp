#pragma once

// What Ipopt's options change in a problem before it is solved.

#include "eipa/problem.hpp"
#include "ipopt/scaling.hpp"
#include "options/given_options.hpp"

namespace eipa::ipopt {

/// Drops the bounds that count as infinite and the derivatives that are left to differences, and gives the problem its
/// sense and its scales. Scales that the problem has take the place of the caller's, if any are `given`. Throws
/// OptionError.
Scaling restate(Problem& problem, const DriverOptions& driver, const Scaling* given = nullptr);

/// The options for a restated problem. Ipopt's final barrier is that of the scaled objective, so it is divided by the
/// problem's own factor.
[[nodiscard]] Options options_for(const Problem& problem, const Settings& settings);

}  // namespace eipa::ipopt
