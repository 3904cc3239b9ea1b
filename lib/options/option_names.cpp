#include "options/option_names.hpp"

#include <fmt/ranges.h>

#include <array>
#include <span>

#include "base/nearest.hpp"
#include "options/ignored_options.hpp"
#include "options/setting.hpp"

namespace eipa::ipopt {
namespace {

Fault set_time_limit(const Setting& s, double& field) {
  if (!(to_number(s.value) > 0)) return s.refuse("a number > 0");
  field = to_number(s.value);
  return std::nullopt;
}

Fault set_acceptable_iterations(const Setting& s) {
  if (Fault fault = s.count(s.options.acceptable_iterations)) return fault;
  if (s.options.acceptable_iterations == 0) s.options.acceptable_iterations = 2'147'483'647;  // 0 means never
  return std::nullopt;
}

// Whoever gives one of Ipopt's pushes means it in Ipopt's units. Only bound_push is eipa's name too.

Fault set_bound_push(const Setting& s) {
  if (Fault fault = s.positive(s.options.bound_push)) return fault;
  if (s.driver.name == Name::ipopt || s.options.absolute_bound_push > 0)
    s.options.absolute_bound_push = s.options.bound_push;
  return std::nullopt;
}

Fault set_bound_fraction(const Setting& s) {
  if (Fault fault = s.fraction(s.options.bound_fraction)) return fault;
  if (s.options.absolute_bound_push == 0) s.options.absolute_bound_push = s.options.bound_push;
  return std::nullopt;
}

Fault set_warm_fraction(const Setting& s) {
  constexpr double ipopts_warm_push = 1e-3;
  if (Fault fault = s.fraction(s.options.warm_bound_fraction)) return fault;
  if (s.options.warm_bound_push == 0) s.options.warm_bound_push = std::min(s.options.bound_push, ipopts_warm_push);
  return std::nullopt;
}

Fault set_divergence_limit(const Setting& s) {
  return to_number(s.value) > 0 ? s.any_number(s.options.divergence_limit) : s.refuse("a number > 0");
}

Fault set_final_barrier(const Setting& s) {
  return std::isinf(to_number(s.value)) ? s.refuse("a finite number") : s.not_negative(s.options.final_barrier);
}

/// However Ipopt treats a fixed variable, it ends at the same point. Only its multipliers may be left out.
Fault set_fixed_treatment(const Setting& s) {
  return s.choose(
      s.driver.gives_fixed_multipliers,
      {{"make_parameter", true}, {"make_parameter_nodual", false}, {"make_constraint", true}, {"relax_bounds", true}});
}

Fault set_history(const Setting& s) {
  Index wanted = 0;
  if (Fault fault = s.count(wanted)) return fault;
  s.options.quasi_newton_memory = std::clamp<Index>(wanted, 1, 1000);
  if (s.options.quasi_newton_memory != wanted) {
    s.notice(fmt::format("option {} is {}, which is past eipa's range; {} is used", s.name, s.value,
                         s.options.quasi_newton_memory));
  }
  return std::nullopt;
}

Fault set_scaling_method(const Setting& s) {
  if (Fault fault = s.choose(
          s.options.scaling,
          {{"none", false}, {"user-scaling", true}, {"gradient-based", true}, {"equilibration-based", true}})) {
    return fault;
  }
  s.driver.user_scaling = lower_case(s.value) == "user-scaling";
  return std::nullopt;
}

Fault set_objective_scale(const Setting& s) {
  const double scale = to_number(s.value);
  if (!std::isfinite(scale) || scale == 0) return s.refuse("a finite number other than 0");
  s.driver.objective_scale = scale;
  return std::nullopt;
}

Fault set_difference(const Setting& s, bool& field) {
  return s.choose(field, {{"exact", false}, {"finite-difference-values", true}});
}

template <typename Field>
Fault set_file_name(const Setting& s, Field& field) {
  field = std::string(s.value);
  return std::nullopt;
}

struct Mapping {
  std::string_view name;
  Fault (*set)(const Setting&);
};

/// The options that end up in `Options`.
constexpr auto solver_mappings = std::to_array<Mapping>({
    {"tol", [](const Setting& s) { return s.positive(s.options.tolerance); }},
    {"constr_viol_tol", [](const Setting& s) { return s.positive(s.options.violation_tolerance); }},
    {"dual_inf_tol", [](const Setting& s) { return s.positive(s.options.stationarity_tolerance); }},
    {"compl_inf_tol", [](const Setting& s) { return s.positive(s.options.complementarity_tolerance); }},
    {"acceptable_tol", [](const Setting& s) { return s.positive(s.options.acceptable_tolerance); }},
    {"acceptable_constr_viol_tol",
     [](const Setting& s) { return s.positive(s.options.acceptable_violation_tolerance); }},
    {"acceptable_dual_inf_tol",
     [](const Setting& s) { return s.positive(s.options.acceptable_stationarity_tolerance); }},
    {"acceptable_compl_inf_tol",
     [](const Setting& s) { return s.positive(s.options.acceptable_complementarity_tolerance); }},
    {"acceptable_obj_change_tol",
     [](const Setting& s) { return s.not_negative(s.options.acceptable_objective_change); }},
    {"acceptable_iter", set_acceptable_iterations},
    {"max_iter", [](const Setting& s) { return s.count(s.options.iteration_limit); }},
    {"maxit", [](const Setting& s) { return s.count(s.options.iteration_limit); }},
    {"max_cpu_time", [](const Setting& s) { return set_time_limit(s, s.options.cpu_time_limit); }},
    {"max_wall_time", [](const Setting& s) { return set_time_limit(s, s.options.time_limit); }},
    {"mu_init", [](const Setting& s) { return s.positive(s.options.initial_barrier); }},
    {"mu_strategy",
     [](const Setting& s) {
       return s.choose(s.options.barrier, {{"monotone", Barrier::monotone}, {"adaptive", Barrier::adaptive}});
     }},
    {"mu_target", set_final_barrier},
    {"diverging_iterates_tol", set_divergence_limit},
    {"bound_push", set_bound_push},
    {"bound_frac", set_bound_fraction},
    {"slack_bound_push", [](const Setting& s) { return s.positive(s.options.slack_push); }},
    {"slack_bound_frac", [](const Setting& s) { return s.fraction(s.options.slack_fraction); }},
    {"warm_start_bound_push", [](const Setting& s) { return s.positive(s.options.warm_bound_push); }},
    {"warm_start_bound_frac", set_warm_fraction},
    {"warm_start_slack_bound_push", [](const Setting& s) { return s.positive(s.options.warm_slack_push); }},
    {"warm_start_slack_bound_frac", [](const Setting& s) { return s.fraction(s.options.warm_slack_fraction); }},
    {"warm_start_mult_bound_push", [](const Setting& s) { return s.positive(s.options.warm_multiplier_push); }},
    {"hessian_approximation",
     [](const Setting& s) {
       return s.choose(s.options.hessian,
                       {{"exact", HessianSource::automatic}, {"limited-memory", HessianSource::quasi_newton}});
     }},
    {"limited_memory_max_history", set_history},
    {"nlp_scaling_method", set_scaling_method},
    {"derivative_test",
     [](const Setting& s) {
       return s.choose(s.options.check_derivatives,
                       {{"none", false}, {"first-order", true}, {"second-order", true}, {"only-second-order", true}});
     }},
    {"sb",
     [](const Setting& s) {
       bool hides_banner = false;  // There is none, and the line that says that this is eipa stays.
       return s.yes_or_no(hides_banner);
     }},
});

/// The options that end up in `DriverOptions` alone.
constexpr auto driver_mappings = std::to_array<Mapping>({
    {"print_level", [](const Setting& s) { return s.count(s.driver.print_level, 0, 12); }},
    {"outlev", [](const Setting& s) { return s.count(s.driver.print_level, 0, 12); }},
    {"suppress_all_output", [](const Setting& s) { return s.yes_or_no(s.driver.is_silent); }},
    {"file_append", [](const Setting& s) { return s.yes_or_no(s.driver.appends_to_file); }},
    {"file_print_level", [](const Setting& s) { return s.count(s.driver.file_print_level, 0, 12); }},
    {"output_file", [](const Setting& s) { return set_file_name(s, s.driver.output_file); }},
    {"option_file_name", [](const Setting& s) { return set_file_name(s, s.driver.option_file); }},
    {"warm_start_init_point", [](const Setting& s) { return s.yes_or_no(s.driver.warm_start); }},
    {"fixed_variable_treatment", set_fixed_treatment},
    {"obj_scaling_factor", set_objective_scale},
    {"gradient_approximation", [](const Setting& s) { return set_difference(s, s.driver.difference_gradient); }},
    {"jacobian_approximation", [](const Setting& s) { return set_difference(s, s.driver.difference_jacobian); }},
    {"nlp_lower_bound_inf", [](const Setting& s) { return s.any_number(s.driver.infinity.lower); }},
    {"nlp_upper_bound_inf", [](const Setting& s) { return s.any_number(s.driver.infinity.upper); }},
});

/// The options that act under Ipopt's name alone, or differently there.
constexpr auto stand_in_mappings = std::to_array<Mapping>({
    {"derivative_test",
     [](const Setting& s) {
       return s.choose(s.driver.derivative_test, {{"none", DerivativeTest::none},
                                                  {"first-order", DerivativeTest::first_order},
                                                  {"second-order", DerivativeTest::second_order},
                                                  {"only-second-order", DerivativeTest::second_order}});
     }},
    {"derivative_test_tol", [](const Setting& s) { return s.positive(s.driver.derivative_tolerance); }},
    {"print_frequency_iter", [](const Setting& s) { return s.count(s.driver.iterations_per_row, 1); }},
    {"print_frequency_time", [](const Setting& s) { return s.not_negative(s.driver.seconds_per_row); }},
});

/// The first that has the name wins.
std::array<std::span<const Mapping>, 3> mappings_under(Name name) {
  return {std::span(stand_in_mappings).first(name == Name::ipopt ? stand_in_mappings.size() : 0), solver_mappings,
          driver_mappings};
}

/// Clients find out which linear solvers there are by trying them, so what is none must fail as it does in Ipopt.
Fault check_linear_solver(const Setting& s) {
  constexpr auto solvers = std::to_array<std::string_view>(
      {"ma27", "ma57", "ma77", "ma86", "ma97", "pardiso", "pardisomkl", "spral", "wsmp", "mumps", "custom"});
  if (std::ranges::count(solvers, lower_case(s.value)) > 0) return s.ignore();
  return s.refuse(fmt::format("one of {}", fmt::join(solvers, ", ")));
}

}  // namespace

Fault set_ipopt_option(Options& options, DriverOptions& driver, std::string_view name, std::string_view value,
                       std::vector<std::string>& notices) {
  const std::string key = lower_case(name);
  const Setting setting{key, value, options, driver, notices};
  for (const std::span<const Mapping> mappings : mappings_under(driver.name)) {
    const auto mapping = std::ranges::find(mappings, key, &Mapping::name);
    if (mapping != mappings.end()) return mapping->set(setting);
  }
  std::vector<std::string> known = honoured_options(driver.name);
  for (const OptionDescription& option : describe_options()) {
    if (option.name == key) return set_option(options, key, lower_case(value));  // Pyomo writes False.
    known.push_back(option.name);
  }
  if (key == "linear_solver" && driver.name == Name::ipopt) return check_linear_solver(setting);
  const std::string nearest(text::nearest(name, known));
  if (key == "halt_on_ampl_error" || key == "wantsol") {
    setting.notice(fmt::format("option {} is ignored here; it is a keyword of a program's command line", key));
  } else if (!is_ignored_option(key)) {
    return fmt::format("there is no option '{}'; the nearest is {}", name, nearest);
  } else if (text::edit_distance(key, nearest) <= 2) {  // A slip may fall into one of the ignored families.
    setting.notice(fmt::format("option {} is ignored; did you mean {}?", key, nearest));
  } else {
    return setting.ignore();
  }
  return std::nullopt;
}

Fault set_ipopt_option(Options& options, std::string_view name, std::string_view value,
                       std::vector<std::string>& notices) {
  DriverOptions unused;
  if (Fault fault = set_ipopt_option(options, unused, name, value, notices)) return fault;
  const std::string key = lower_case(name);
  const Setting setting{key, value, options, unused, notices};
  if (unused.user_scaling) setting.notice("user-scaling has no factors here, so the scaling is automatic");
  if (std::ranges::count(driver_mappings, key, &Mapping::name) > 0)
    setting.notice(fmt::format("option {} does not apply here, and is ignored", key));
  return std::nullopt;
}

std::vector<std::string> honoured_options(Name name) {
  std::vector<std::string> names;
  for (const std::span<const Mapping> mappings : mappings_under(name)) {
    for (const Mapping& mapping : mappings) {
      if (std::ranges::count(names, mapping.name) == 0) names.emplace_back(mapping.name);
    }
  }
  return names;
}

}  // namespace eipa::ipopt
