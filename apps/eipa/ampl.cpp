#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <string>
#include <vector>

#include "cli/ampl/domain_error.hpp"
#include "cli/ampl/keywords.hpp"
#include "cli/ampl/nl_model.hpp"
#include "cli/option_flags.hpp"
#include "cli/output.hpp"
#include "cli/process.hpp"
#include "cli/user_error.hpp"
#include "cli/whole_file.hpp"
#include "commands.hpp"
#include "eipa/solver.hpp"
#include "io/file_name.hpp"
#include "ipopt/outcome.hpp"
#include "options/option_file.hpp"
#include "options/option_names.hpp"

namespace eipa::apps {
namespace {

constexpr std::string_view ampl_flag = "-AMPL";

struct AmplSettings {
  Options options;
  ipopt::DriverOptions driver{.print_level = 5};
  ReadingOptions reading;
  std::vector<std::string> notices;

  [[nodiscard]] ipopt::Fault set(std::string_view name, std::string_view value) {
    constexpr auto acted_on = std::to_array<std::string_view>(
        {"print_level", "outlev", "suppress_all_output", "warm_start_init_point", "fixed_variable_treatment"});
    if (std::ranges::count(acted_on, name) > 0) {
      return ipopt::set_ipopt_option(options, driver, name, value, notices);
    }
    return set_keyword(options, name, value, notices, &reading);
  }
};

/// The keywords override the option file.
AmplSettings read_settings(std::vector<Keyword> keywords) {
  AmplSettings settings;
  const auto set = [&](std::string_view name, std::string_view value) { return settings.set(name, value); };
  const auto names_file = [](const Keyword& keyword) { return keyword.name == "option_file_name"; };
  std::stable_partition(keywords.begin(), keywords.end(), names_file);
  for (const Keyword& keyword : keywords) {
    const ipopt::Fault fault =
        names_file(keyword) ? ipopt::read_option_file(keyword.value, set) : set(keyword.name, keyword.value);
    if (fault) throw UserError(*fault);
  }
  return settings;
}

/// The classes of AMPL's solve_result_num, with Ipopt's numbers within them.
int result_number(Status status) {
  switch (status) {
    case Status::solved:
      return 0;
    case Status::acceptable:
      return 1;
    case Status::infeasible:
      return 200;
    case Status::unbounded:
      return 300;
    case Status::iteration_limit:
      return 400;
    case Status::time_limit:
      return 402;
    case Status::stopped:
      return 403;
    case Status::no_progress:
      return 500;
    case Status::evaluation_error:
      return 550;
    case Status::invalid_problem:
      return 551;
    case Status::out_of_memory:
      break;
  }
  return 552;
}

/// What the modelling system shows its user.
std::string solve_message(const Result& result, const std::vector<std::string>& notices) {
  std::string message = fmt::format("eipa {}: {}. {}\n", version(), to_string(result.status), result.message);
  if (std::isfinite(result.objective)) message += fmt::format("objective {:.10g}, ", result.objective);
  message += fmt::format("iterations {}", result.iterations);
  for (const std::string& notice : notices) message += "\nnotice: " + notice;
  return message;
}

}  // namespace

bool is_ampl_call(const std::vector<std::string>& arguments) { return std::ranges::count(arguments, ampl_flag) > 0; }

Exit run_ampl(std::vector<std::string> arguments) {
  std::erase(arguments, ampl_flag);
  if (arguments.empty()) throw UserError("a problem is needed: eipa STUB -AMPL [key=value]...");
  const std::filesystem::path file = nl_file_of(arguments.front());
  const std::filesystem::path solution = stub_of(file) += ".sol";

  const AmplKeywords keywords = read_ampl_keywords("eipa_options", std::span(arguments).subspan(1));
  AmplSettings settings = read_settings(keywords.options);
  print_notices(settings.notices);
  const NlModel model(file);
  std::vector<std::string> notices =
      model.relax(settings.reading.relax_integrality, settings.reading.relax_integrality);
  std::ranges::copy(model.notices(), std::back_inserter(notices));
  print_notices(notices);
  print_notices(model.notices_of_unused(settings.driver.warm_start, settings.reading.user_scaling));
  require_writable(solution);

  Problem problem = model.problem();
  if (settings.reading.user_scaling) problem.scales = model.scales();
  // Only on request: AMPL sends the last solve's duals, however much the model has changed since.
  if (settings.driver.warm_start) problem.start_multipliers = model.start_multipliers(problem.sense);
  limit_blas_threads(blas_threads(settings.options));
  settings.options.stop_flag = &catch_interrupt();
  catch_termination(/*also_closed_pipe=*/true);
  if (settings.driver.print_level > 0 && !settings.driver.is_silent) settings.options.log = print_line;
  Result result = solve(problem, settings.options);
  report_domain_error(model, keywords.halts_on_error, result);
  if (!settings.driver.gives_fixed_multipliers) ipopt::clear_fixed_multipliers(problem, result);

  const bool diverges = ipopt::return_code(result, settings.options, settings.driver) == Diverging_Iterates;
  model.write_solution(solution, {.message = solve_message(result, notices),
                                  .result_number = result_number(diverges ? Status::unbounded : result.status),
                                  .x = result.x,
                                  .multipliers = {result.y, result.zl, result.zu},
                                  .sense = problem.sense});
  return Exit::success;  // Callers take any other code to mean that there is no .sol file.
}

}  // namespace eipa::apps
