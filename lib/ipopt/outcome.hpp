#pragma once

// A result in Ipopt's terms.

#include <string_view>

#include "eipa/ipopt.h"
#include "eipa/result.hpp"
#include "options/driver_options.hpp"

namespace eipa::ipopt {

[[nodiscard]] ApplicationReturnStatus return_code(const Result& result, const Options& options,
                                                  const DriverOptions& driver);

/// What clients look for, letter by letter.
struct Wording {
  std::string_view exit;      ///< On the last line of the log.
  std::string_view solution;  ///< In a .sol file.
  int solve_result_number;    ///< There too.
};

/// The enumerator's, of a code that `return_code` gives under eipa's name.
[[nodiscard]] std::string_view name_of(ApplicationReturnStatus code);
[[nodiscard]] Wording wording_of(ApplicationReturnStatus code);

/// For fixed_variable_treatment=make_parameter_nodual.
void clear_fixed_multipliers(const Problem& problem, Result& result);

}  // namespace eipa::ipopt
