#pragma once

#include <algorithm>
#include <array>
#include <string_view>

namespace eipa::ipopt {

/// True for the options of Ipopt 3.14 that steer parts of it which eipa lacks. Whole families go by their prefix.
/// Asked last, so a family may have members that do map to ours.
inline bool is_ignored_option(std::string_view name) {
  // clang-format off
  static constexpr auto families = std::to_array<std::string_view>({
      "adaptive_mu_", "alpha_", "bound_mult_", "chi_", "constr_mult_", "corrector_", "dependency_detect",
      "derivative_test_", "eta_", "expect_infeasible_problem", "filter_", "gamma_", "jacobian_regularization_",
      "kappa_", "limited_memory_", "linear_s", "ma27_", "ma28_", "ma57_", "ma77_", "ma86_", "ma97_", "mu_",
      "mult_diverg_", "mumps_", "neg_curv_test_", "never_use_", "nlp_scaling_", "pardiso", "pen_", "penalty_",
      "perturb_", "piecewisepenalty_", "print_", "quality_function_", "recalc_y", "residual_", "resto.", "resto_",
      "sigma_", "skip_", "slack_", "soft_resto_", "spral_", "theta_", "tiny_step_", "warm_start_", "watchdog_",
      "wsmp_"});
  static constexpr auto names = std::to_array<std::string_view>({
      "accept_after_max_steps", "accept_every_trial_step", "barrier_tol_factor", "bound_relax_factor",
      "check_derivatives_for_naninf", "constraint_violation_norm_type", "debug_print_level", "delta", "delta_y_max",
      "epsilon_c", "evaluate_orig_obj_at_resto_trial", "fast_des_fact", "fast_step_computation",
      "findiff_perturbation", "first_hessian_perturbation", "fixed_mu_oracle", "grad_f_constant",
      "hessian_approximation_space", "hessian_constant", "honor_original_bounds", "hsllib", "inf_pr_output",
      "jac_c_constant", "jac_d_constant", "least_square_init_duals", "least_square_init_primal",
      "line_search_method", "magic_steps", "max_filter_resets", "max_hessian_perturbation", "max_refinement_steps",
      "max_resto_iter", "max_soc", "max_soft_resto_iters", "mehrotra_algorithm", "min_alpha_primal",
      "min_hessian_perturbation", "min_refinement_steps", "nu_inc", "nu_init", "num_linear_variables",
      "obj_max_inc", "point_perturbation_radius", "replace_bounds", "required_infeasibility_reduction", "rho",
      "s_max", "s_phi", "s_theta", "soc_method", "start_with_resto", "tau_min", "timing_statistics", "vartheta"});
  // clang-format on
  return std::ranges::any_of(families, [&](std::string_view prefix) { return name.starts_with(prefix); }) ||
         std::ranges::find(names, name) != names.end();
}

}  // namespace eipa::ipopt
