#include "ipopt/derivative_test.hpp"

#include <fmt/format.h>

#include <stdexcept>

#include "eipa/derivatives.hpp"

namespace eipa::ipopt {

void report_derivative_test(const Problem& problem, const DriverOptions& driver, Output& output) {
  if (driver.derivative_test == DerivativeTest::none || !output.shows(Level::outcome)) return;
  const bool is_first_order = driver.derivative_test == DerivativeTest::first_order;
  Problem checked = problem;
  if (is_first_order) checked.hessian = {};
  std::vector<DerivativeError> errors;
  try {
    errors = check_derivatives(checked, driver.derivative_tolerance);
  } catch (const std::invalid_argument&) {
    return;  // The solve that follows names the fault.
  }

  const auto write = [&](std::string_view line) { output.write(Level::outcome, line); };
  write(fmt::format("Starting derivative checker for first{} derivatives.", is_first_order ? "" : " and second"));
  for (const DerivativeError& error : errors) write("* " + error.message);
  if (errors.empty()) {
    write("No errors detected by derivative checker.");
  } else {
    write(fmt::format("Derivative checker detected {} error(s).", errors.size()));
    if (!is_first_order && errors.front().kind != DerivativeError::Kind::hessian)
      write("The second derivatives are checked once the first are right.");
  }
  write("");
}

}  // namespace eipa::ipopt
