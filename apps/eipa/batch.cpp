#include "batch/batch.hpp"

#include <filesystem>
#include <memory>
#include <utility>

#include "cli/option_flags.hpp"
#include "cli/user_error.hpp"
#include "commands.hpp"
#include "eipa/solver.hpp"

namespace eipa::apps {
namespace {

struct BatchRequest {
  BatchSettings settings;
  GivenOptions options{Reach::problem};
  std::filesystem::path out;
};

Exit run_batch_command(const BatchRequest& request) {
  if (request.out.empty()) throw UserError("--out OUT.csv is required");
  const Settings settings = settle(request.options);
  const BatchSolver solver{
      .settings = settings, .solve = solve, .options = describe_changes(settings.options, settings.driver)};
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
  add_option_flags(arguments, request->options);
  arguments.push_back(integrality_flag(request->options));
  return {"batch", "Solve many problems, each in its own process", std::move(arguments),
          [request] { return run_batch_command(*request); }};
}

}  // namespace eipa::apps
