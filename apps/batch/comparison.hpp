#pragma once

#include <cstddef>
#include <filesystem>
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

/// Reads one results file for each solver, and lines their costs up over every problem that any of them has.
/// `measure` names the column of the costs. Throws UserError.
[[nodiscard]] std::vector<SolverCosts> read_costs(const std::vector<std::filesystem::path>& csv_files,
                                                  std::string_view measure);

}  // namespace eipa::apps
