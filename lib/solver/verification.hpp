#pragma once

#include <optional>
#include <string>

#include "eipa/verify.hpp"
#include "method/workspace.hpp"

namespace eipa {

/// What keeps a point and its multipliers from being judged.
std::optional<std::string> find_point_fault(const Problem& problem, const std::vector<double>& x,
                                            const Multipliers& multipliers);

/// Gives the point the multipliers that a short solve from it ends with, if that succeeds.
void take_multipliers_of_solve(Workspace& workspace, Options options, Context& context, UserPoint& point);

/// Puts a point to the certificate: at the strict tolerances, and if it fails those, at the acceptable ones.
Verification verify_point(Workspace& workspace, const UserPoint& point, const Options& options, Context& context);

}  // namespace eipa
