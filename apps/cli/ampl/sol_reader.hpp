#pragma once

#include <string>
#include <vector>

#include "eipa/problem.hpp"

namespace eipa::apps {

/// The numbers of a .sol file, with AMPL's signs.
struct SolValues {
  std::vector<double> x;
  std::vector<double> duals;  ///< Empty if the solver gave none.
};

/// Reads a .sol file, text or binary, that is meant for a problem of this size. Throws UserError.
/// The AMPL Solver Library has a reader too, but that fills a short file up with zeros, and reads 2,5 as 2.
[[nodiscard]] SolValues read_sol(std::string bytes, const std::string& source, Index variables, Index constraints);

}  // namespace eipa::apps
