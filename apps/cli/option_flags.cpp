#include "cli/option_flags.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "cli/output.hpp"
#include "cli/user_error.hpp"
#include "cli/wording.hpp"
#include "options/option_file.hpp"
#include "options/option_names.hpp"

namespace eipa::apps {
namespace {

void apply_option_file(const std::string& file, Options& options, ReadingOptions* reading) {
  std::vector<std::string> notices;
  const auto set = [&](std::string_view name, std::string_view value) {
    return set_keyword(options, name, value, notices, reading);
  };
  if (const auto fault = ipopt::read_option_file(file, set)) throw UserError(*fault);
  print_notices(notices);
}

/// Ipopt's names for an option, then those of other solvers.
std::vector<std::string> synonyms_of(const std::string& option) {
  static const std::map<std::string, std::vector<std::string>> synonyms = {
      {"tolerance", {"tol", "eps"}},
      {"iteration_limit", {"max_iter", "maxit", "max_iterations", "iterations"}},
      {"cpu_time_limit", {"max_cpu_time"}},
      {"time_limit", {"max_wall_time", "max_time", "timeout"}},
      {"step", {"linear_solver"}},
      {"threads", {"num_threads"}},
      {"violation_tolerance", {"constr_viol_tol", "feastol"}},
      {"stationarity_tolerance", {"dual_inf_tol", "opttol"}},
      {"complementarity_tolerance", {"compl_inf_tol"}},
      {"acceptable_tolerance", {"acceptable_tol"}},
      {"acceptable_iterations", {"acceptable_iter"}},
      {"barrier", {"mu_strategy"}},
      {"initial_barrier", {"mu_init"}},
      {"final_barrier", {"mu_target"}},
      {"divergence_limit", {"diverging_iterates_tol"}},
      {"bound_fraction", {"bound_frac"}},
      {"scaling", {"nlp_scaling_method"}},
      {"hessian", {"hessian_approximation"}},
      {"quasi_newton_memory", {"limited_memory_max_history"}},
      {"check_derivatives", {"derivative_test"}},
  };
  return synonyms.contains(option) ? synonyms.at(option) : std::vector<std::string>{};
}

}  // namespace

bool to_truth(std::string_view name, std::string_view value) {
  const std::string word = lower_case(std::string(value));
  if (word == "yes" || word == "true" || word == "1") return true;
  if (word == "no" || word == "false" || word == "0") return false;
  throw UserError(fmt::format("option {} is '{}', but must be one of no, yes", name, value));
}

std::optional<std::string> set_keyword(Options& options, std::string_view name, std::string_view value,
                                       std::vector<std::string>& notices, ReadingOptions* reading) {
  const std::string key = lower_case(std::string(name));
  // To ignore this one would be to solve another problem.
  if (key == "obj_scaling_factor" && value.starts_with('-')) {
    return "a negative obj_scaling_factor is not supported; make the model maximise";
  }
  if (reading != nullptr && key == "relax_integrality") {
    reading->relax_integrality = to_truth(key, value);
    return std::nullopt;
  }
  if (reading != nullptr && key == "nlp_scaling_method") {
    ipopt::DriverOptions driver;
    ipopt::Fault fault = ipopt::set_ipopt_option(options, driver, name, value, notices);
    if (!fault) reading->user_scaling = driver.user_scaling;
    return fault;
  }
  return ipopt::set_ipopt_option(options, name, value, notices);
}

std::string flag_of(const OptionDescription& option) {
  std::string flag = "--" + option.name;
  std::replace(flag.begin(), flag.end(), '_', '-');
  return flag;
}

void add_option_flags(std::vector<Argument>& arguments, Options& options, ReadingOptions* reading) {
  constexpr const char* group = "Solver options, which `eipa options` explains";
  // Arguments are accepted in the order of this list, so the flags that follow override the file.
  arguments.push_back(
      {.names = "--option-file",
       .value_name = "FILE",
       .help = "Read options from `key value` lines, by eipa's names or Ipopt's",
       .accept = [&options, reading](const std::string& file) { apply_option_file(file, options, reading); },
       .group = group,
       .synonyms = {"option_file_name", "options"}});
  if (reading != nullptr) {
    arguments.push_back(switch_flag("--relax-integrality",
                                    "Take integer variables as continuous, and drop ordered sets",
                                    reading->relax_integrality, {"relax"}));
  }
  for (const OptionDescription& option : describe_options()) {
    const auto accept = [&options, name = option.name](const std::string& value) {
      if (const auto complaint = set_option(options, name, value)) throw UserError(*complaint);
    };
    arguments.push_back({.names = flag_of(option),
                         .value_name = "VALUE",
                         .help = fmt::format("{} (default: {})", option.range, option.default_value),
                         .accept = accept,
                         .group = group,
                         .synonyms = synonyms_of(option.name)});
  }
}

std::string describe_changes(const Options& options, const ReadingOptions& reading) {
  std::string changes;
  for (const OptionDescription& option : describe_options(options)) {
    if (option.value != option.default_value) changes += fmt::format(" {}={}", option.name, option.value);
  }
  if (reading.user_scaling) changes += " nlp_scaling_method=user-scaling";
  if (reading.relax_integrality) changes += " relax_integrality=yes";
  return changes.empty() ? "defaults" : changes.substr(1);
}

}  // namespace eipa::apps
