#pragma once

#include <string>

#include "base/context.hpp"
#include "base/vector.hpp"
#include "certificate/tolerances.hpp"
#include "problem/functions.hpp"

namespace eipa::certificate {

/// The certificate that no point near x is feasible. It gives what is missing, or nothing if it holds.
///
/// The point must fail the test of the rows, by more than rounding, and pass that of optimality for the problem of
/// minimising ‖W·violation‖². The `weights` W of the kept rows may be any that are positive. `typical_x` are rough
/// magnitudes of the kept variables, and only condition the linear algebra.
std::string check_infeasibility(Functions& functions, const Vector& user_x, const Vector& weights,
                                const Vector& typical_x, const Options& options, Context& context);

}  // namespace eipa::certificate
