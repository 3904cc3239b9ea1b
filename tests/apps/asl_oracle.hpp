#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "eipa/problem.hpp"

namespace eipa::test {

/// A problem's functions at a point. The Hessian is the lower triangle of f + y'c.
struct NlValues {
  using Matrix = std::map<std::pair<Index, Index>, double>;
  std::vector<double> functions;  ///< The constraints, and last the objective.
  std::vector<double> gradient;
  Matrix jacobian, hessian;
};

/// By the AMPL Solver Library. Nothing where that has no value or no derivative.
std::optional<NlValues> values_by_asl(const std::filesystem::path& file, std::vector<double> x, std::vector<double> y);

/// The .sol file that the library writes, with x as the values of both suffixes too.
void write_sol_by_asl(const std::filesystem::path& file, const char* message, int result_number, std::vector<double> x,
                      std::vector<double> duals);

}  // namespace eipa::test
