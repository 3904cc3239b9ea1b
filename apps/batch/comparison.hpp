#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace eipa::apps {

/// The column of a results file by which solvers are compared.
enum class Measure { seconds, iterations, evaluations };

/// Throws UserError unless `name` is that of a measure.
[[nodiscard]] Measure parse_measure(std::string_view name);

/// The measure's column.
[[nodiscard]] std::string_view to_string(Measure measure);

/// What one solver spent on each problem of a comparison.
struct SolverCosts {
  std::string name;
  std::vector<double> costs;  ///< Positive, and infinite where the problem is unsolved or has no row.
  std::size_t rows = 0;       ///< The problems that its file has.
};

/// Reads one results file for each solver, and lines their costs up over every problem that any of them has.
/// Throws UserError.
[[nodiscard]] std::vector<SolverCosts> read_costs(const std::vector<std::filesystem::path>& csv_files, Measure measure);

/// One solver's line of a performance profile.
struct ProfileCurve {
  std::string name;
  std::vector<double> ratios;  ///< Its cost over the best solver's, on each problem that it solved, ascending.
};

[[nodiscard]] std::vector<ProfileCurve> profile_curves(const std::vector<SolverCosts>& solvers);

struct MeanRatio {
  double value;  ///< NaN if there are no problems.
  std::size_t problems;
};

/// The geometric mean of `solver`'s costs over `reference`'s, on the problems that both solve.
[[nodiscard]] MeanRatio mean_ratio(const SolverCosts& solver, const SolverCosts& reference);

}  // namespace eipa::apps
