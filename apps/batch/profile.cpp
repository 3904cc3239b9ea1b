#include "batch/profile.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstddef>
#include <string>

#include "batch/comparison.hpp"
#include "batch/profile_svg.hpp"
#include "cli/output.hpp"
#include "cli/user_error.hpp"
#include "cli/whole_file.hpp"

namespace eipa::apps {
namespace {

void warn_of_missing_rows(const std::vector<SolverCosts>& solvers) {
  for (const SolverCosts& solver : solvers) {
    const std::size_t missing = solver.costs.size() - solver.rows;
    if (missing == 0) continue;
    print_diagnostic(fmt::format("{} has no row for {} of the {} problems; {} as unsolved", solver.name, missing,
                                 solver.costs.size(), missing == 1 ? "it counts" : "they count"));
  }
}

void print_table(const std::vector<SolverCosts>& solvers, const std::vector<ProfileCurve>& curves, Measure measure) {
  std::size_t width = std::string_view("solver").size();
  for (const SolverCosts& solver : solvers) width = std::max(width, solver.name.size());
  const auto print_row = [width](const auto& name, const auto&... cells) {
    print_line(fmt::format("{:<{}}", name, width) + (fmt::format(" {:>12}", cells) + ...));
  };

  const SolverCosts& reference = solvers.front();
  print_row("solver", "solved", "best on", "ratio", "both solve");
  for (std::size_t index = 0; index < solvers.size(); ++index) {
    const std::vector<double>& ratios = curves[index].ratios;
    const MeanRatio mean = mean_ratio(solvers[index], reference);
    print_row(solvers[index].name, fmt::format("{} of {}", ratios.size(), reference.costs.size()),
              std::ranges::count(ratios, 1.0), mean.problems == 0 ? "-" : fmt::format("{:.3f}", mean.value),
              mean.problems);
  }
  print_line(fmt::format("ratio: the geometric mean of {} over those of {}, on the problems that both solve",
                         to_string(measure), reference.name));
}

}  // namespace

void write_profile(const std::vector<std::filesystem::path>& csv_files, const std::filesystem::path& svg,
                   Measure measure) {
  if (csv_files.empty()) throw UserError("a profile needs at least one results file");
  if (svg.extension() == ".csv")
    throw UserError(fmt::format("cannot write the picture to {}: that names a results file", svg.string()));
  require_replaceable(svg, "SVG picture", '<', {"<svg"});
  const std::vector<SolverCosts> solvers = read_costs(csv_files, measure);
  const std::vector<ProfileCurve> curves = profile_curves(solvers);
  write_file(svg, profile_svg(curves, solvers.front().costs.size(), to_string(measure)));
  warn_of_missing_rows(solvers);
  print_table(solvers, curves, measure);
}

}  // namespace eipa::apps
