#pragma once

#include "eipa/result.hpp"
#include "method/monitor.hpp"

namespace eipa {

/// The text of the log. Each of these needs a sink in the options.
void log_problem(const Options& options, const Problem& problem, const StandardForm& form);
void log_iteration(const Options& options, const Progress& progress, double objective);
void log_summary(const Options& options, const Result& result);

}  // namespace eipa
