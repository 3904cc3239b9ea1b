#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <string>
#include <vector>

#include "ampl/keywords.hpp"
#include "ampl/nl_model.hpp"
#include "commands.hpp"
#include "common/file_name.hpp"
#include "common/option_flags.hpp"
#include "common/output.hpp"
#include "common/process.hpp"
#include "common/user_error.hpp"
#include "eipa/solver.hpp"
#include "ipopt/option_names.hpp"

namespace eipa::apps {
namespace {

constexpr std::string_view ampl_flag = "-AMPL";

struct AmplSettings {
  Options options;
  ipopt::DriverOptions driver{.print_level = 5};
  std::vector<std::string> notices;

  [[nodiscard]] ipopt::Fault set(std::string_view name, std::string_view value) {
    if (name == "wantsol") return std::nullopt;  // Asks AMPL solvers for the file that -AMPL always writes.
    if (name == "print_level" || name == "warm_start_init_point" || name == "max_cpu_time" || name == "max_wall_time") {
      return ipopt::set_ipopt_option(options, driver, name, value, notices);
    }
    return set_keyword(options, name, value, notices, &driver.user_scaling);
  }
};

/// The command line overrides the variable, which overrides the option file.
AmplSettings read_settings(std::span<const std::string> arguments) {
  const char* variable = std::getenv("eipa_options");
  std::vector<Keyword> keywords = parse_keywords(variable != nullptr ? variable : "");
  for (const Keyword& keyword : parse_keyword_arguments(arguments)) keywords.push_back(keyword);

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
  std::filesystem::path file = arguments.front();
  if (format_of(file) != Format::nl) file += ".nl";
  const std::filesystem::path solution = stub_of(file) += ".sol";

  AmplSettings settings = read_settings(std::span(arguments).subspan(1));
  print_notices(settings.notices);
  const NlModel model(file);
  print_notices(model.notices());
  print_notices(model.notices_of_unused(settings.driver.warm_start, settings.driver.user_scaling));
  require_writable(solution);

  Problem problem = model.problem();
  if (settings.driver.user_scaling) problem.scales = model.scales();
  // Only on request: AMPL sends the last solve's duals, however much the model has changed since.
  if (settings.driver.warm_start) problem.start_multipliers = model.start_multipliers();
  limit_blas_threads(blas_threads(settings.options));
  settings.options.stop_flag = &catch_interrupt();
  if (settings.driver.print_level > 0) settings.options.log = print_line;
  const Result result = solve(problem, settings.options);

  model.write_solution(solution, solve_message(result, model.notices()), result);
  return Exit::success;  // Callers take any other code to mean that there is no .sol file.
}

}  // namespace eipa::apps
