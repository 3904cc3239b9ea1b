#pragma once

#include "method/monitor.hpp"
#include "method/workspace.hpp"

namespace eipa {

/// The published methods of Omer, Abdelkader and El-Alem: Algorithm 2 (EIPA) for Method::paper, and Algorithm 1 for
/// Method::paper_newton.
Outcome run_paper(Workspace& workspace, const Options& options, Monitor& monitor, Context& context);

}  // namespace eipa
