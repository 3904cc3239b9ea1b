#include "report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "base/wording.hpp"
#include "cli/csv.hpp"
#include "cli/output.hpp"

namespace eipa::apps {
namespace {

std::string verdict(const PaperRow& row, const Result& result) {
  if (row.is_reached_by(result)) return "ok";
  return fmt::format("FAILED: {}", result.solved() ? "other point" : to_string(result.status));
}

std::string cells(const PaperRow& row, const Result& result) {
  return fmt::format("{:4} {:6} {:15.9g}  {}", result.iterations, result.evaluations, printable(result.objective),
                     verdict(row, result));
}

void print_table_heading(const std::string& table) {
  const std::string ours = fmt::format("{:>4} {:>6} {:>15}", "NI", "NF", "value");
  print_line(fmt::format("\n{:20} | {:19} | {:53} | primal_dual", "Table " + table, "printed", "paper"));
  print_line(fmt::format("{:7} {:>12} | {:>3} {:>3} {:>11} | {:53} | {}", "problem", "optimum", "NI", "NF", "value",
                         ours, ours));
}

void print_table_row(const Comparison& comparison) {
  const PaperRow& row = comparison.row;
  print_line(fmt::format("{:7} {:12.9g} | {:>3} {:>3} {:>11} | {:53} | {}", row.name, row.optimum,
                         row.printed_iterations, row.printed_evaluations, row.printed_objective,
                         cells(row, comparison.paper), cells(row, comparison.primal_dual)));
}

/// Sums over the rows that one method got right, so that both counts cover the same rows.
void print_total(std::span<const Comparison> comparisons, Method method, Result Comparison::*member) {
  Index rows = 0;
  Index reached = 0;
  Index iterations = 0;
  Index printed = 0;
  for (const Comparison& comparison : comparisons) {
    if (comparison.row.is_design()) continue;
    ++rows;
    if (!comparison.row.is_reached_by(comparison.*member)) continue;
    ++reached;
    iterations += (comparison.*member).iterations;
    printed += std::stoi(comparison.row.printed_iterations);
  }
  print_line(fmt::format("{} reaches the optimum on {} of {} rows, in {} iterations; the paper prints {} for those.",
                         to_string(method), reached, rows, iterations, printed));
}

std::string describe(const Bounds& bounds) {
  if (bounds.lower == -inf) return fmt::format("<= {:g}", bounds.upper);
  if (bounds.upper == inf) return fmt::format(">= {:g}", bounds.lower);
  return fmt::format("in [{:g}, {:g}]", bounds.lower, bounds.upper);
}

void print_design(const Comparison& comparison) {
  const PaperRow& row = comparison.row;
  const Problem& problem = row.problem;
  const auto print = [&](const std::string& label, const auto& cell_of) {
    print_line(fmt::format("{:28} {:>24} {:>24}", label, cell_of(comparison.paper), cell_of(comparison.primal_dual)));
  };
  const auto entry = [](const std::vector<double>& values, std::size_t i) {
    return i < values.size() ? fmt::format("{:.10g}", printable(values[i])) : "none";
  };

  print_line(
      fmt::format("\nTable {}, {}: printed {}, optimum {}", row.table, row.name, row.printed_objective, row.optimum));
  print_line(fmt::format("{:28} {:>24} {:>24}", "", "paper", "primal_dual"));
  print("outcome", [&](const Result& result) { return verdict(row, result); });
  print("iterations", [](const Result& result) { return result.iterations; });
  print("evaluations", [](const Result& result) { return result.evaluations; });
  print("value", [](const Result& result) { return fmt::format("{:.10g}", printable(result.objective)); });
  print("violation", [](const Result& result) { return fmt::format("{:.1e}", printable(result.violation)); });
  for (std::size_t i = 0; i < problem.start.size(); ++i) {
    print(problem.variable_names[i] + " " + describe(problem.variable_bounds[i]),
          [&](const Result& result) { return entry(result.x, i); });
  }
  print_line("Constraints, with any constant on the right of the SIF file moved to the left:");
  for (std::size_t i = 0; i < problem.constraint_bounds.size(); ++i) {
    print(problem.constraint_names[i] + " " + describe(problem.constraint_bounds[i]),
          [&](const Result& result) { return entry(result.constraints, i); });
  }
}

double number_or_absent(const std::string& text) {
  return text.empty() ? std::numeric_limits<double>::quiet_NaN() : std::stod(text);
}

Record record_of(const PaperRow& row, Method method, const Result& result) {
  return {{"problem", row.name},
          {"method", std::string(to_string(method))},
          {"step", std::string(to_string(result.step))},
          {"status", std::string(to_string(result.status))},
          {"objective", result.objective},
          {"iterations", result.iterations},
          {"evaluations", result.evaluations},
          {"violation", result.violation},
          {"optimum", row.optimum},
          {"reached", std::string(row.is_reached_by(result) ? "yes" : "no")},
          {"printed_objective", number_or_absent(row.printed_objective)},
          {"printed_iterations", number_or_absent(row.printed_iterations)},
          {"printed_evaluations", number_or_absent(row.printed_evaluations)}};
}

/// print_line ends the line itself, after the CR.
void print_csv_line(std::string_view table, std::string line) {
  line.pop_back();
  print_line(fmt::format("{},{}", table, line));  // csv_line would put an apostrophe before the text "4.2"
}

}  // namespace

bool PaperRow::is_reached_by(const Result& result) const {
  return result.solved() && std::abs(result.objective - optimum) <= 1e-6 * std::max(1.0, std::abs(optimum));
}

void print_tables(std::span<const Comparison> comparisons) {
  print_line(
      "NI counts iterations and NF evaluations of the objective. \"Other point\" means that the method converged,");
  print_line("but not to the optimum. A run that did not converge shows the best point that it saw.");
  std::string table;
  for (const Comparison& comparison : comparisons) {
    if (comparison.row.is_design()) continue;
    if (comparison.row.table != table) print_table_heading(comparison.row.table);
    table = comparison.row.table;
    print_table_row(comparison);
  }
  print_line("");
  print_total(comparisons, Method::paper, &Comparison::paper);
  print_total(comparisons, Method::primal_dual, &Comparison::primal_dual);
  for (const Comparison& comparison : comparisons) {
    if (comparison.row.is_design()) print_design(comparison);
  }
}

void print_csv(std::span<const Comparison> comparisons) {
  print_csv_line("table", csv_header(record_of({}, Method::paper, {})));
  for (const auto& [row, paper, primal_dual] : comparisons) {
    print_csv_line(row.table, csv_line(record_of(row, Method::paper, paper)));
    print_csv_line(row.table, csv_line(record_of(row, Method::primal_dual, primal_dual)));
  }
}

}  // namespace eipa::apps
