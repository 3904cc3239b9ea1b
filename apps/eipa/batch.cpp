#include "batch/batch.hpp"

#include <filesystem>
#include <memory>
#include <utility>

#include "cli/option_flags.hpp"
#include "cli/process.hpp"
#include "cli/user_error.hpp"
#include "commands.hpp"
#include "eipa/solver.hpp"

namespace eipa::apps {
namespace {

struct BatchRequest {
  BatchSettings settings;
  Options options;
  ReadingOptions reading;
  std::filesystem::path out;
};

Exit run_batch_command(const BatchRequest& request) {
  if (request.out.empty()) throw UserError("--out OUT.csv is required");
  const BatchSolver solver{.reading = request.reading,
                           .solve = [&](const Problem& problem) { return solve(problem, request.options); },
                           .time_limit = request.options.time_limit,
                           .cpu_time_limit = request.options.cpu_time_limit,
                           .threads = request.options.threads,
                           .blas_threads = blas_threads(request.options),
                           .options = describe_changes(request.options, request.reading)};
  run_batch(request.settings, {{.name = "", .solver = solver, .results = request.out}});
  return Exit::success;
}

}  // namespace

Command batch_command() {
  const auto request = std::make_shared<BatchRequest>();
  std::vector<Argument> arguments = batch_arguments(request->settings);
  arguments.push_back({.names = "--out",
                       .value_name = "OUT.csv",
                       .help = "The results file, with a row for each problem (required)",
                       .accept = [request](const std::string& path) { request->out = path; },
                       .synonyms = {"o", "output"}});
  add_option_flags(arguments, request->options, &request->reading);
  return {"batch", "Solve many problems, each in its own process", std::move(arguments),
          [request] { return run_batch_command(*request); }};
}

}  // namespace eipa::apps
