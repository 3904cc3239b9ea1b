#include "eipa/verify.hpp"

#include <fmt/format.h>

#include <cmath>
#include <memory>
#include <utility>

#include "cli/option_flags.hpp"
#include "cli/output.hpp"
#include "cli/record.hpp"
#include "cli/solution_file.hpp"
#include "cli/user_error.hpp"
#include "commands.hpp"

namespace eipa::apps {
namespace {

struct VerifyRequest {
  ProblemFile file;
  std::filesystem::path solution;
  GivenOptions options{Reach::problem};
  bool json = false;
};

Record verification_record(const std::string& name, const Verification& found) {
  Record checks;
  for (const Verification::Check& check : found.checks)
    checks.push_back({check.name, Record{{"holds", check.holds}, {"finding", check.finding}}});
  return {{"name", name},
          {"passed", found.passed()},
          {"status", std::string(to_string(found.status))},
          {"message", found.message},
          {"objective", found.objective},
          {"objective_error", found.objective_error},
          {"violation", found.violation},
          {"stationarity", found.stationarity},
          {"complementarity", found.complementarity},
          {"checks", checks}};
}

void print_verification(const Verification& found) {
  for (const Verification::Check& check : found.checks)
    print_line(fmt::format("{:<17}{}  {}", check.name, check.holds ? "holds" : "FAILS", check.finding));
  print_line("");
  if (std::isfinite(found.objective)) print_line(fmt::format("{:<17}{:.12g}", "objective", found.objective));
  print_line(fmt::format(
      "{:<17}{}", "objective error",
      std::isfinite(found.objective_error) ? fmt::format("about {:.2e}", found.objective_error) : "unknown"));
  const std::string verdict = found.passed() ? fmt::format("passes as {}", to_string(found.status)) : "does not pass";
  print_line(fmt::format("{:<17}{}: {}", "verdict", verdict, found.message));
}

Exit run_verify(const VerifyRequest& request) {
  if (format_of(request.solution) && !format_of(request.file.path)) {
    throw UserError(fmt::format("the problem comes first; try `eipa verify {} {}`", request.solution.string(),
                                request.file.path.string()));
  }
  const Settings settings = settle(request.options);
  const ProblemAndPoint given = load_with_solution(request.file, request.solution, Purpose::verify, settings);
  print_notices(given.loaded.notices);
  const Problem& problem = given.loaded.problem;
  const Verification found = verify(problem, given.x, given.multipliers, options_for(problem, settings));
  if (found.status == Status::invalid_problem) {
    throw UserError(fmt::format("cannot verify {} for {}: {}", request.solution.string(), request.file.path.string(),
                                found.message));
  }
  if (request.json) {
    print_line(to_json(verification_record(request.file.name(), found)));
  } else {
    print_verification(found);
  }
  return found.passed() ? Exit::success : Exit::unsolved;
}

}  // namespace

Command verify_command() {
  const auto request = std::make_shared<VerifyRequest>();
  std::vector<Argument> arguments = problem_arguments(request->file);
  arguments.push_back({.names = "SOLUTION",
                       .help = "The point: a solution file of eipa's (.json), or any solver's .sol file for a .nl file",
                       .accept = [request](const std::string& path) { request->solution = path; }});
  arguments.push_back(switch_flag("--json", "Print one JSON object", request->json));
  add_option_flags(arguments, request->options);
  arguments.push_back(integrality_flag(request->options));
  return {"verify", "Apply the certificate of a local optimum to a point; exit with 0 if it passes, and with 1 if not",
          std::move(arguments), [request] { return run_verify(*request); }};
}

}  // namespace eipa::apps
