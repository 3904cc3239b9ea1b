#pragma once

#include "method/monitor.hpp"
#include "method/workspace.hpp"

namespace eipa {

/// The default method. An attempt that fails or stalls is followed by others with other strategies, all within
/// the same limits.
Outcome run_primal_dual(Workspace& workspace, const Options& options, Monitor& monitor, Context& context);
/// The same from another start than the problem's.
Outcome run_primal_dual_from(UserPoint start, Workspace& workspace, const Options& options, Monitor& monitor,
                             Context& context);

}  // namespace eipa
