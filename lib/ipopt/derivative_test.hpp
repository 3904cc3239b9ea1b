#pragma once

#include "eipa/problem.hpp"
#include "ipopt/output.hpp"
#include "options/driver_options.hpp"

namespace eipa::ipopt {

/// Runs the `derivative_test` that the options ask for. As in Ipopt, what it finds is only reported.
void report_derivative_test(const Problem& problem, const DriverOptions& driver, Output& output);

}  // namespace eipa::ipopt
