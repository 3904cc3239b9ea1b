#pragma once

#include <string>
#include <vector>

#include "io/nl/header.hpp"

namespace eipa::apps {

/// What a .sol file holds.
struct NlSolution {
  std::string message;
  int result_number = 0;  ///< AMPL's solve_result_num.
  std::vector<double> x;
  Multipliers multipliers;  ///< In eipa's signs for a minimisation, whatever the sense.
};

/// The answer to the .nl file with this header, in the same form, text or binary.
[[nodiscard]] std::string sol_bytes(const nl::Header& header, const NlSolution& solution);

}  // namespace eipa::apps
