#include "batch/profile.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <cstddef>
#include <map>
#include <set>
#include <string>
#include <utility>

#include "batch/profile_svg.hpp"
#include "cli/csv.hpp"
#include "cli/output.hpp"
#include "cli/user_error.hpp"
#include "cli/whole_file.hpp"
#include "io/file_name.hpp"

namespace eipa::apps {
namespace {

constexpr double largest_violation = 1e-4;  // Ipopt's default bound on the unscaled violation.

using ProblemKey = std::pair<std::string, std::string>;  // The name and the parameters.
using CostByProblem = std::map<ProblemKey, double>;

/// Another solver's file may have statuses of its own, so an unknown one gets a notice, once, and no error.
bool claims_solution(std::string status, const std::string& place, std::set<std::string>& known_failures) {
  for (char& letter : status) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  if (status == "solved" || status == "acceptable") return true;
  if (known_failures.insert(status).second) {
    print_diagnostic(fmt::format("{}: the status \"{}\" is unknown, and counts as unsolved", place, status));
  }
  return false;
}

CostByProblem read_solver(const std::filesystem::path& file, std::string_view measure) {
  const CsvTable table = read_csv(file);
  if (table.columns.empty()) throw UserError(fmt::format("{}: the file is empty", table.source));
  const std::size_t name = table.column("name");
  const std::size_t status = table.column("status");
  const std::size_t violation = table.column("violation");
  const std::size_t spent = table.column(measure);
  const auto parameters = table.find_column("parameters");
  if (table.rows.empty()) throw UserError(fmt::format("{}: there are no rows under the header", table.source));

  std::set<std::string> known_failures = {"infeasible",    "unbounded",   "iteration_limit",  "time_limit",
                                          "stopped",       "no_progress", "evaluation_error", "invalid_problem",
                                          "out_of_memory", "read_error",  "crashed"};
  const auto cost_of = [&](std::size_t row) {
    if (!claims_solution(table.rows[row][status], table.place(row), known_failures)) return inf;
    if (!(table.number(row, violation) <= largest_violation)) return inf;
    const double cost = table.number(row, spent);
    if (!std::isfinite(cost) || cost < 0) {
      throw UserError(fmt::format("{}: {} is \"{}\", but a solved problem needs a number of at least 0",
                                  table.place(row), measure, table.rows[row][spent]));
    }
    return cost + (measure == "seconds" ? 1e-6 : 1);  // So that a cost of zero has a ratio.
  };

  CostByProblem costs;
  for (std::size_t row = 0; row < table.rows.size(); ++row) {
    const std::vector<std::string>& cells = table.rows[row];
    if (cells[name].empty() || cells[status].empty()) {
      throw UserError(fmt::format("{}: the row has no {}; complete it or delete it", table.place(row),
                                  cells[name].empty() ? "name" : "status"));
    }
    const ProblemKey key{cells[name], parameters ? cells[*parameters] : ""};
    if (!costs.emplace(key, cost_of(row)).second) {
      throw UserError(fmt::format("{}: a second row for {}{}{}", table.place(row), key.first,
                                  key.second.empty() ? "" : " ", key.second));
    }
  }
  return costs;
}

/// The file's name, or its path if another file has the same name.
std::string solver_name(const std::filesystem::path& file, const std::vector<std::filesystem::path>& all_files) {
  const auto name_of = [](const std::filesystem::path& path) { return stub_of(path).filename(); };
  return (std::ranges::count(all_files, name_of(file), name_of) > 1 ? stub_of(file) : name_of(file)).string();
}

/// Reads one results file for each solver, and lines their costs up over every problem that any of them has.
std::vector<SolverCosts> read_costs(const std::vector<std::filesystem::path>& csv_files, std::string_view measure) {
  std::vector<CostByProblem> by_file;
  CostByProblem least;
  for (const auto& file : csv_files) {
    for (const auto& [key, cost] : by_file.emplace_back(read_solver(file, measure))) {
      double& best = least.try_emplace(key, cost).first->second;
      best = std::min(best, cost);
    }
  }
  std::vector<SolverCosts> solvers(csv_files.size());
  for (std::size_t index = 0; index < solvers.size(); ++index) {
    const CostByProblem& known = by_file[index];
    SolverCosts& solver = solvers[index];
    solver.name = solver_name(csv_files[index], csv_files);
    solver.rows = known.size();
    for (const auto& [key, best] : least) {
      const double cost = solver.costs.emplace_back(known.contains(key) ? known.at(key) : inf);
      if (std::isfinite(cost)) solver.ratios.push_back(cost / best);
    }
    std::ranges::sort(solver.ratios);
  }
  return solvers;
}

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
