#pragma once

#include "method/monitor.hpp"
#include "method/workspace.hpp"

namespace eipa {

/// The default method: a primal-dual interior-point iteration with a filter line search. It starts from the problem's
/// start, and leaves its last iterate in `point`.
Outcome run_primal_dual(Workspace& workspace, const Options& options, Monitor& monitor, Ledger& ledger, Iterate& point);

}  // namespace eipa
