#pragma once

// The registry, second part: the names that Ipopt, AMPL and SciPy give to options. A name with two rows sets both.

#include <array>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "options/own_names.hpp"

namespace eipa::registry {

inline constexpr auto ipopts_hessians =
    std::to_array<Word>({{"exact", HessianSource::automatic}, {"limited-memory", HessianSource::quasi_newton}});
inline constexpr auto is_scaled = std::to_array<Word>(
    {{"none", false}, {"user-scaling", true}, {"gradient-based", true}, {"equilibration-based", true}});
inline constexpr auto is_scaled_by_user = std::to_array<Word>(
    {{"none", false}, {"user-scaling", true}, {"gradient-based", false}, {"equilibration-based", false}});
inline constexpr auto is_differenced = std::to_array<Word>({{"exact", false}, {"finite-difference-values", true}});
inline constexpr auto is_tested =
    std::to_array<Word>({{"none", false}, {"first-order", true}, {"second-order", true}, {"only-second-order", true}});
inline constexpr auto tested_orders = std::to_array<Word>({{"none", ipopt::DerivativeTest::none},
                                                           {"first-order", ipopt::DerivativeTest::first_order},
                                                           {"second-order", ipopt::DerivativeTest::second_order},
                                                           {"only-second-order", ipopt::DerivativeTest::second_order}});
/// However Ipopt treats a fixed variable, it ends at the same point. Only its multipliers may be left out.
inline constexpr auto has_fixed_multipliers = std::to_array<Word>(
    {{"make_parameter", true}, {"make_parameter_nodual", false}, {"make_constraint", true}, {"relax_bounds", true}});
inline constexpr auto linear_solvers = std::to_array<Word>(
    {"ma27", "ma57", "ma77", "ma86", "ma97", "pardiso", "pardisomkl", "spral", "wsmp", "mumps", "custom"});

inline constexpr Values any_number{"a number", [](double x) { return !std::isnan(x); }};
inline constexpr Values not_zero{"a finite number other than 0", [](double x) { return std::isfinite(x) && x != 0; }};
inline constexpr Values print_levels{"an integer from 0 to 12", [](double x) { return x >= 0 && x <= 12; }};

/// Ipopt's names for members of `Options`, with its ranges.
inline constexpr auto solver_options = std::to_array<Declaration>({
    {"tol", &Options::tolerance, positive},
    {"constr_viol_tol", &Options::violation_tolerance, positive},
    {"dual_inf_tol", &Options::stationarity_tolerance, positive},
    {"compl_inf_tol", &Options::complementarity_tolerance, positive},
    {"acceptable_tol", &Options::acceptable_tolerance, positive},
    {"acceptable_constr_viol_tol", &Options::acceptable_violation_tolerance, positive},
    {"acceptable_dual_inf_tol", &Options::acceptable_stationarity_tolerance, positive},
    {"acceptable_compl_inf_tol", &Options::acceptable_complementarity_tolerance, positive},
    {"acceptable_obj_change_tol", &Options::acceptable_objective_change, from_zero_or_inf},
    {"acceptable_iter", &Options::acceptable_iterations, whole_from_zero},
    {"max_iter", &Options::iteration_limit, whole_from_zero},
    {"maxit", &Options::iteration_limit, whole_from_zero},
    {"max_cpu_time", &Options::cpu_time_limit, positive_or_inf},
    {"max_wall_time", &Options::time_limit, positive_or_inf},
    {"mu_init", &Options::initial_barrier, positive},
    {"mu_strategy", &Options::barrier, {.words = barriers}},
    {"mu_target", &Options::final_barrier, from_zero},
    {"diverging_iterates_tol", &Options::divergence_limit, positive_or_inf},
    {"bound_push", &Options::bound_push, positive},
    {"bound_frac", &Options::bound_fraction, positive_to_half},
    {"slack_bound_push", &Options::slack_push, positive},
    {"slack_bound_frac", &Options::slack_fraction, positive_to_half},
    {"warm_start_bound_push", &Options::warm_bound_push, positive},
    {"warm_start_bound_frac", &Options::warm_bound_fraction, positive_to_half},
    {"warm_start_slack_bound_push", &Options::warm_slack_push, positive},
    {"warm_start_slack_bound_frac", &Options::warm_slack_fraction, positive_to_half},
    {"warm_start_mult_bound_push", &Options::warm_multiplier_push, positive},
    {"hessian_approximation", &Options::hessian, {.words = ipopts_hessians}},
    {"limited_memory_max_history", &Options::quasi_newton_memory, whole_from_zero},
    {"nlp_scaling_method", &Options::scaling, {.words = is_scaled}},
    {"derivative_test", &Options::check_derivatives, {.words = is_tested}},
    {"sb", no_field, yes_or_no},  // There is no banner, and the line that says that this is eipa stays.
});

/// Those that say which problem is solved.
inline constexpr auto problem_options = std::to_array<Declaration>({
    {"nlp_scaling_method", &DriverOptions::user_scaling, {.words = is_scaled_by_user}},
    {"relax_integrality", &DriverOptions::relax_integrality, yes_or_no},
    {"warm_start_init_point", &DriverOptions::warm_start, yes_or_no},
    {"obj_scaling_factor", &DriverOptions::objective_scale, not_zero},
    {"gradient_approximation", &DriverOptions::difference_gradient, {.words = is_differenced}},
    {"jacobian_approximation", &DriverOptions::difference_jacobian, {.words = is_differenced}},
    {"nlp_lower_bound_inf", &DriverOptions::lower_infinity, any_number},
    {"nlp_upper_bound_inf", &DriverOptions::upper_infinity, any_number},
});

inline constexpr auto output_options = std::to_array<Declaration>({
    {"print_level", &DriverOptions::print_level, print_levels},
    {"outlev", &DriverOptions::print_level, print_levels},
    {"suppress_all_output", &DriverOptions::is_silent, yes_or_no},
    {"output_file", &DriverOptions::output_file},
    {"file_append", &DriverOptions::appends_to_file, yes_or_no},
    {"file_print_level", &DriverOptions::file_print_level, print_levels},
    {"fixed_variable_treatment", &DriverOptions::gives_fixed_multipliers, {.words = has_fixed_multipliers}},
    {"option_file_name", &DriverOptions::option_file},
});

inline constexpr auto ampl_options = std::to_array<Declaration>({
    {"wantsol", &DriverOptions::wantsol, whole_from_zero},
    {"halt_on_ampl_error", &DriverOptions::halts_on_error, yes_or_no},
});

/// These exist under Ipopt's name alone, or replace the rows above there.
inline constexpr auto stand_in_options = std::to_array<Declaration>({
    {"derivative_test", &DriverOptions::derivative_test, {.words = tested_orders}},
    {"derivative_test_tol", &DriverOptions::derivative_tolerance, positive},
    {"print_frequency_iter", &DriverOptions::iterations_per_row, whole_from_one},
    {"print_frequency_time", &DriverOptions::seconds_per_row, from_zero_or_inf},
    {"linear_solver", no_field, {.words = linear_solvers}},  // Clients find out which there are by trying them.
});

using Pair = std::pair<std::string_view, std::string_view>;

/// The defaults that differ under Ipopt's name.
inline constexpr auto stand_in_defaults = std::to_array<Pair>({
    {"print_level", "5"},
    {"barrier", "monotone"},     // Models with several minima are tuned to the one that it finds.
    {"bound_fraction", "0.01"},  // Ipopt's does not follow a new bound_push.
});

/// What depends on the name that the user called.
struct Dialect {
  std::span<const Declaration> options{};
  std::span<const Pair> defaults{};
  bool first_of_repeated_keys_counts = false;  ///< In an option file.
  bool has_absolute_push = false;              ///< bound_push follows Ipopt's rule, and a warm start follows it.
  bool has_absolute_tolerance = false;         ///< It bounds the complementarity too, as clients' checks expect.
};

inline constexpr Dialect stand_in{.options = stand_in_options,
                                  .defaults = stand_in_defaults,
                                  .first_of_repeated_keys_counts = true,
                                  .has_absolute_push = true,
                                  .has_absolute_tolerance = true};

constexpr Dialect dialect_of(ipopt::Name name) { return name == ipopt::Name::ipopt ? stand_in : Dialect{}; }

/// What `minimize` renames, from the weakest to the strongest where two mean the same.
inline constexpr auto scipy_names = std::to_array<Pair>({
    {"tol", "tolerance"},
    {"ftol", "tolerance"},
    {"gtol", "tolerance"},
    {"maxiter", "iteration_limit"},
    {"maxit", "iteration_limit"},
    {"max_iter", "iteration_limit"},
    {"maxcor", "quasi_newton_memory"},
    {"initial_barrier_parameter", "initial_barrier"},
});

/// Names that users of other solvers try. They lead to a suggestion, and are not accepted.
inline constexpr auto likely_guesses = std::to_array<Pair>({
    {"eps", "tolerance"},
    {"max_iterations", "iteration_limit"},
    {"max_time", "time_limit"},
    {"timeout", "time_limit"},
    {"linear_solver", "step"},
    {"num_threads", "threads"},
    {"feastol", "violation_tolerance"},
    {"opttol", "stationarity_tolerance"},
});

/// What others call one of eipa's options.
inline std::vector<std::string> synonyms_of(const Declaration& own) {
  std::vector<std::string> names;
  for (const Declaration& theirs : solver_options) {
    if (theirs.field == own.field) names.emplace_back(theirs.name);
  }
  for (const std::span<const Pair> pairs :
       {std::span<const Pair>(scipy_names), std::span<const Pair>(likely_guesses)}) {
    for (const auto& [theirs, ours] : pairs) {
      if (ours == own.name) names.emplace_back(theirs);
    }
  }
  return names;
}

}  // namespace eipa::registry
