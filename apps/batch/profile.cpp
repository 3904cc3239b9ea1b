#include "batch/profile.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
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

void print_table(const std::vector<SolverCosts>& solvers, std::string_view measure) {
  std::size_t width = std::string_view("solver").size();
  for (const SolverCosts& solver : solvers) width = std::max(width, solver.name.size());
  const auto print_row = [width](const auto& name, const auto&... cells) {
    print_line(fmt::format("{:<{}}", name, width) + (fmt::format(" {:>12}", cells) + ...));
  };

  const SolverCosts& reference = solvers.front();
  print_row("solver", "solved", "best on", "ratio", "both solve");
  for (const SolverCosts& solver : solvers) {
    double sum_of_logs = 0;
    int both_solve = 0;
    for (std::size_t k = 0; k < solver.costs.size(); ++k) {
      if (!std::isfinite(solver.costs[k]) || !std::isfinite(reference.costs[k])) continue;
      sum_of_logs += std::log(solver.costs[k]) - std::log(reference.costs[k]);
      ++both_solve;
    }
    print_row(solver.name, fmt::format("{} of {}", solver.ratios.size(), solver.costs.size()),
              std::ranges::count(solver.ratios, 1.0),
              both_solve == 0 ? "-" : fmt::format("{:.3f}", std::exp(sum_of_logs / both_solve)), both_solve);
  }
  print_line(fmt::format("ratio: the geometric mean of {} over those of {}, on the problems that both solve", measure,
                         reference.name));
}

}  // namespace

std::string checked_measure(const std::string& name) {
  if (name == "seconds" || name == "iterations" || name == "evaluations") return name;
  throw UserError(fmt::format("--measure is \"{}\", but must be seconds, iterations or evaluations", name));
}

void write_profile(const std::vector<std::filesystem::path>& csv_files, const std::filesystem::path& svg,
                   std::string_view measure) {
  if (csv_files.empty()) throw UserError("a profile needs at least one results file");
  if (svg.extension() == ".csv")
    throw UserError(fmt::format("cannot write the picture to {}: that names a results file", svg.string()));
  require_replaceable(svg, "SVG picture", '<', {"<svg"});
  const std::vector<SolverCosts> solvers = read_costs(csv_files, measure);
  write_file(svg, profile_svg(solvers, measure));
  warn_of_missing_rows(solvers);
  print_table(solvers, measure);
}

}  // namespace eipa::apps
