#include <fmt/format.h>

#include <optional>
#include <utility>

#include "cli/command_line.hpp"
#include "cli/output.hpp"
#include "cli/user_error.hpp"
#include "report.hpp"

namespace eipa::apps {
namespace {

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
