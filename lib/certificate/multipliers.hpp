#pragma once

#include "certificate/newton_system.hpp"
#include "problem/user_point.hpp"

namespace eipa::certificate {

/// Gives the point y, z and ∇l from the user's multipliers. A slack's z follows from its row's y.
///
/// Absent ones are estimated: y by least squares, in which a variable counts less the nearer it is to a bound, and z as
/// what is then left of the gradient at a near bound. False if that fails. `barrier` is that of a barrier problem, or
/// 0.
bool take_multipliers(const SlackForm& form, const Conditioning& conditioning, const UserPoint& given, double barrier,
                      Iterate& point);

}  // namespace eipa::certificate
