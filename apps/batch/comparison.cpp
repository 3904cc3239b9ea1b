#include "batch/comparison.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "cli/csv.hpp"
#include "cli/output.hpp"
#include "cli/user_error.hpp"
#include "eipa/problem.hpp"
#include "io/file_name.hpp"

namespace eipa::apps {
namespace {

constexpr std::array<std::string_view, 3> measure_names = {"seconds", "iterations", "evaluations"};
constexpr double largest_violation = 1e-4;  // Ipopt's default bound on the unscaled violation.

using ProblemKey = std::pair<std::string, std::string>;  // The name and the parameters.
using CostByProblem = std::map<ProblemKey, double>;

/// Added to every cost, so that a cost of zero has a ratio.
double cost_offset(Measure measure) { return measure == Measure::seconds ? 1e-6 : 1; }

/// Another solver's file may have statuses of its own, so an unknown one gets a notice, once, and no error.
bool claims_solution(std::string status, const std::string& place, std::set<std::string>& known_failures) {
  for (char& letter : status) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  if (status == "solved" || status == "acceptable") return true;
  if (known_failures.insert(status).second) {
    print_diagnostic(fmt::format("{}: the status \"{}\" is unknown, and counts as unsolved", place, status));
  }
  return false;
}

CostByProblem read_solver(const std::filesystem::path& file, Measure measure) {
  const CsvTable table = read_csv(file);
  if (table.columns.empty()) throw UserError(fmt::format("{}: the file is empty", table.source));
  const std::size_t name = table.column("name");
  const std::size_t status = table.column("status");
  const std::size_t violation = table.column("violation");
  const std::size_t spent = table.column(to_string(measure));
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
                                  table.place(row), to_string(measure), table.rows[row][spent]));
    }
    return cost + cost_offset(measure);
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

}  // namespace

std::string_view to_string(Measure measure) { return measure_names.at(static_cast<std::size_t>(measure)); }

Measure parse_measure(std::string_view name) {
  for (std::size_t index = 0; index < measure_names.size(); ++index) {
    if (measure_names.at(index) == name) return static_cast<Measure>(index);
  }
  throw UserError(fmt::format("--measure is \"{}\", but must be seconds, iterations or evaluations", name));
}

std::vector<SolverCosts> read_costs(const std::vector<std::filesystem::path>& csv_files, Measure measure) {
  std::vector<CostByProblem> by_file;
  std::set<ProblemKey> problems;
  for (const auto& file : csv_files) {
    for (const auto& [key, cost] : by_file.emplace_back(read_solver(file, measure))) problems.insert(key);
  }
  std::vector<SolverCosts> solvers(csv_files.size());
  for (std::size_t index = 0; index < solvers.size(); ++index) {
    const CostByProblem& known = by_file[index];
    SolverCosts& solver = solvers[index];
    solver.name = solver_name(csv_files[index], csv_files);
    solver.rows = known.size();
    for (const ProblemKey& key : problems) solver.costs.push_back(known.contains(key) ? known.at(key) : inf);
  }
  return solvers;
}

std::vector<ProfileCurve> profile_curves(const std::vector<SolverCosts>& solvers) {
  std::vector<ProfileCurve> curves;
  for (const SolverCosts& solver : solvers) {
    std::vector<double> ratios;
    for (std::size_t problem = 0; problem < solver.costs.size(); ++problem) {
      double best = inf;
      for (const SolverCosts& rival : solvers) best = std::min(best, rival.costs[problem]);
      if (std::isfinite(solver.costs[problem])) ratios.push_back(solver.costs[problem] / best);
    }
    std::ranges::sort(ratios);
    curves.push_back({solver.name, std::move(ratios)});
  }
  return curves;
}

MeanRatio mean_ratio(const SolverCosts& solver, const SolverCosts& reference) {
  double sum_of_logs = 0;
  std::size_t problems = 0;
  for (std::size_t problem = 0; problem < solver.costs.size(); ++problem) {
    if (!std::isfinite(solver.costs[problem]) || !std::isfinite(reference.costs[problem])) continue;
    sum_of_logs += std::log(solver.costs[problem]) - std::log(reference.costs[problem]);
    ++problems;
  }
  return {problems == 0 ? std::nan("") : std::exp(sum_of_logs / static_cast<double>(problems)), problems};
}

}  // namespace eipa::apps
