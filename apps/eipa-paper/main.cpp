#include <fmt/format.h>

#include <iterator>
#include <optional>
#include <sstream>
#include <utility>

#include "cli/command_line.hpp"
#include "cli/csv.hpp"
#include "cli/output.hpp"
#include "cli/user_error.hpp"
#include "data.hpp"
#include "eipa/solver.hpp"
#include "io/sif/read.hpp"
#include "report.hpp"

namespace eipa::apps {
namespace {

/// All the rows, in the paper's order.
std::vector<PaperRow> paper_rows() {
  const CsvTable table = parse_csv(paper_file("tables.csv"), "tables.csv");
  std::vector<PaperRow> rows;
  for (std::size_t i = 0; i < table.rows.size(); ++i) {
    const auto cell = [&](std::string_view column) { return table.rows[i][table.column(column)]; };
    const std::string file = cell("problem") + ".SIF";
    rows.push_back({.table = cell("table"),
                    .name = cell("problem"),
                    .problem = sif::parse(std::string(paper_file(file)), file, {}).problem,
                    .printed_iterations = cell("printed_iterations"),
                    .printed_evaluations = cell("printed_evaluations"),
                    .printed_objective = cell("printed_objective"),
                    .optimum = table.number(i, table.column("optimum"))});
    std::istringstream start(cell("start"));
    rows.back().problem.start.assign(std::istream_iterator<double>(start), {});
  }
  return rows;
}

/// The methods' failures are results, so they do not change the exit status.
Exit compare(bool csv) {
  std::vector<Comparison> comparisons;
  for (PaperRow& row : paper_rows()) {
    Result paper = solve(row.problem, {.method = Method::paper});
    Result primal_dual = solve(row.problem);
    comparisons.push_back({std::move(row), std::move(paper), std::move(primal_dual)});
  }
  (csv ? print_csv : print_tables)(comparisons);
  return Exit::success;
}

Exit print_logs(const std::string& name) {
  bool found = false;
  for (const PaperRow& row : paper_rows()) {
    if (row.name != name) continue;
    found = true;
    for (const Method method : {Method::paper, Method::primal_dual}) {
      print_line(fmt::format("Table {}, {}, method {}", row.table, row.name, to_string(method)));
      const Result result = solve(row.problem, {.method = method, .log = print_line});
      print_line(row.is_reached_by(result) ? "That is the optimum.\n" : "FAILED to converge to the optimum.\n");
    }
  }
  if (!found) throw UserError(fmt::format("the tables have no problem '{}'; names are like HS17 or SPRING", name));
  return Exit::success;
}

}  // namespace
}  // namespace eipa::apps

int main(int argc, char** argv) {
  namespace apps = eipa::apps;
  bool csv = false;
  std::optional<std::string> logged;
  const apps::Program program{
      .name = "eipa-paper",
      .help = "Solve the EIPA paper's problems, and print its figures beside ours",
      .arguments = {apps::switch_flag("--csv", "Print a line of CSV for each table, problem and method", csv),
                    {.names = "--log",
                     .value_name = "PROBLEM",
                     .help = "Print both methods' logs on one problem, and no tables",
                     .accept = [&](const std::string& name) { logged = name; }}},
      .run =
          [&] {
            if (logged && csv) throw apps::UserError("--log and --csv exclude each other");
            return logged ? apps::print_logs(*logged) : apps::compare(csv);
          },
  };
  return apps::run(program, argc, argv);
}
