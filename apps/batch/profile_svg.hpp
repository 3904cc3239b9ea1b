#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace eipa::apps {

/// What one solver spent on each problem of a comparison.
struct SolverCosts {
  std::string name;
  std::vector<double> costs;   ///< Positive, and infinite where the problem is unsolved or has no row.
  std::size_t rows = 0;        ///< The problems that its file has.
  std::vector<double> ratios;  ///< Its cost over the best solver's, on each problem that it solved, ascending.
};

/// A self-contained picture of the share of the problems that each solver solved within a factor of the best.
[[nodiscard]] std::string profile_svg(const std::vector<SolverCosts>& solvers, std::string_view measure);

}  // namespace eipa::apps
