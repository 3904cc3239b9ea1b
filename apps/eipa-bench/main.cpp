#include <fcntl.h>
#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <sstream>
#include <string>
#include <system_error>
#include <vector>

#include "base/wording.hpp"
#include "batch/batch.hpp"
#include "batch/profile.hpp"
#include "cli/command_line.hpp"
#include "cli/csv.hpp"
#include "cli/descriptor.hpp"
#include "cli/option_flags.hpp"
#include "cli/user_error.hpp"
#include "cli/whole_file.hpp"
#include "solvers.hpp"

namespace eipa::apps {
namespace {

struct BenchRequest {
  BatchSettings settings;
  GivenOptions options{Reach::solver};
  std::filesystem::path folder;
  std::vector<std::string> solvers;
  std::string measure = "seconds";
};

void add_solvers(std::vector<std::string>& solvers, const std::string& list) {
  std::istringstream names(list);
  for (std::string name; std::getline(names >> std::ws, name, ',');) {
    if (std::ranges::count(solvers, name) > 0) throw UserError(fmt::format("the solver {} is given twice", name));
    if (name.find('/') != std::string::npos) {
      throw UserError(fmt::format("the solver {} names its results file, and so cannot hold a slash", name));
    }
    solvers.push_back(name);
  }
}

Record phases_record(const ProblemFile& problem, const Result& result, double reading_seconds) {
  return {
      {"name", one_line(problem.name())},   {"parameters", one_line(problem.assignments())},
      {"reading", reading_seconds},         {"evaluation", result.evaluation_seconds},
      {"analysis", result.phases.analysis}, {"qr", result.phases.qr},
      {"cholmod", result.phases.cholmod},   {"lanczos", result.phases.lanczos},
      {"solve", result.phases.solve},       {"other", result.phases.other},
  };
}

/// Makes each of the contender's solves add a row to `file`, with the seconds of reading and of each phase. The file
/// starts afresh when the contender's results do.
void record_phases(Contender& contender, const std::filesystem::path& file) {
  std::error_code ignored;  // write_file reports a folder that cannot be made.
  if (!std::filesystem::exists(contender.results, ignored) || !std::filesystem::exists(file, ignored)) {
    std::filesystem::create_directories(file.parent_path(), ignored);
    write_file(file, csv_header(phases_record({}, {}, 0)));
  }
  contender.solver.record = [file](const ProblemFile& problem, const Result& result, double reading_seconds) {
    // One appending write to a row keeps the rows of parallel jobs apart.
    const Descriptor rows(open(file.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC));
    if (!rows.is_open() || !rows.write_all(csv_line(phases_record(problem, result, reading_seconds)))) {
      throw UserError("cannot write " + file.string());
    }
  };
}

Exit run_bench(BenchRequest& request) {
  if (request.folder.empty()) throw UserError("--out FOLDER is required");
  if (request.solvers.empty()) request.solvers = {"auto", "ipopt"};
  const Options options = settle(request.options).options;
  std::vector<Contender> contenders;
  std::vector<std::filesystem::path> results;
  for (const std::string& name : request.solvers) {
    results.push_back(request.folder / (name + ".csv"));
    contenders.push_back({name, make_solver(name, options), results.back()});
  }

  std::error_code error;
  std::filesystem::create_directories(request.folder, error);
  if (error) throw UserError(fmt::format("cannot create the folder {}: {}", request.folder.string(), error.message()));
  for (Contender& contender : contenders) {
    const bool is_eipa = !contender.solver.step;
    if (is_eipa) record_phases(contender, request.folder / "phases" / contender.results.filename());
  }
  run_batch(request.settings, contenders);
  // A shard beyond the number of problems has nothing to draw.
  if (request.settings.shard.index <= request.settings.problems.size()) {
    write_profile(results, request.folder / "profile.svg", request.measure);
  }
  return Exit::success;
}

Program bench_program(BenchRequest& request) {
  std::vector<Argument> arguments = batch_arguments(request.settings);
  arguments.push_back({.names = "--out",
                       .value_name = "FOLDER",
                       .help = "Where SOLVER.csv and profile.svg go (required)",
                       .accept = [&](const std::string& path) { request.folder = path; }});
  arguments.push_back({.names = "--solvers",
                       .value_name = "A,B,...",
                       .help = "ipopt or a value of --step, each with any :OPTION=VALUE (default: auto,ipopt)",
                       .accept = [&](const std::string& list) { add_solvers(request.solvers, list); }});
  arguments.push_back({.names = "--measure",
                       .value_name = "COLUMN",
                       .help = "What the profile compares: seconds (default), iterations or evaluations",
                       .accept = [&](const std::string& name) { request.measure = checked_measure(name); }});
  add_option_flags(arguments, request.options);
  return {.name = "eipa-bench",
          .help = "Compare eipa's step solvers and Ipopt on the same problems",
          .arguments = arguments,
          .run = [&] { return run_bench(request); }};
}

}  // namespace
}  // namespace eipa::apps

int main(int argc, char** argv) {
  namespace apps = eipa::apps;
  apps::BenchRequest request;
  return apps::run(apps::bench_program(request), argc, argv);
}
