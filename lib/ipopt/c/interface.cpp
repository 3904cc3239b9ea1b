// The C functions. They check pointers and sizes, copy arrays in and out, and let no exception through.
// The build compiles them twice, with EIPA_LIBRARY_NAME as eipa and as ipopt.

#include <fmt/format.h>

#include <algorithm>
#include <new>

#include "eipa/ipopt.h"
#include "ipopt/c/callbacks.hpp"
#include "ipopt/driver.hpp"
#include "ipopt/version.hpp"

struct IpoptProblemInfo {
  [[nodiscard]] eipa::Index variables() const { return std::ssize(definition.variable_bounds); }
  [[nodiscard]] eipa::Index constraints() const { return std::ssize(definition.constraint_bounds); }

  eipa::ipopt::Definition definition;
  eipa::ipopt::Driver driver = eipa::ipopt::Driver(eipa::ipopt::Name::EIPA_LIBRARY_NAME);
};

namespace {

using eipa::Index;
using eipa::ipopt::CurrentIterate;
using eipa::ipopt::Driver;

/// Gives false for a null problem, and for anything that is thrown.
template <typename Action>
bool with_driver(IpoptProblem problem, const Action& action) noexcept {
  try {
    return problem != nullptr && action(problem->driver);
  } catch (...) {
    return false;
  }
}

/// Gives false also outside the intermediate callback, and for sizes that are not the problem's.
template <typename Action>
bool with_current_iterate(IpoptProblem problem, ipindex n, bool uses_n, ipindex m, bool uses_m, const Action& action) {
  return with_driver(problem, [&](const Driver& driver) {
    if ((uses_n && n != problem->variables()) || (uses_m && m != problem->constraints())) return false;
    return driver.current_iterate() != nullptr && action(*driver.current_iterate());
  });
}

template <typename Value>
bool add_option(IpoptProblem problem, const char* name, Value value) {
  return name != nullptr &&
         with_driver(problem, [&](Driver& driver) { return driver.set_option(name, fmt::format("{}", value)); });
}

template <typename... Arrays>
bool any_given(Arrays... arrays) {
  return ((arrays != nullptr) || ...);
}

std::vector<double> copy_in(const double* array, Index size) {
  return array == nullptr ? std::vector<double>() : std::vector<double>(array, array + size);
}

void copy_out(const std::vector<double>& values, double* array) {
  if (array != nullptr) std::ranges::copy(values, array);
}

std::vector<eipa::Bounds> to_bounds(const double* lower, const double* upper, ipindex size) {
  std::vector<eipa::Bounds> bounds(size);
  for (ipindex k = 0; k < size; ++k) bounds[k] = {lower[k], upper[k]};
  return bounds;
}

}  // namespace

void GetIpoptVersion(int* major, int* minor, int* release) {
  const auto& version = eipa::ipopt::interface_version;
  if (major != nullptr) *major = version[0];
  if (minor != nullptr) *minor = version[1];
  if (release != nullptr) *release = version[2];
}

IpoptProblem CreateIpoptProblem(ipindex n, const ipnumber* x_lower, const ipnumber* x_upper, ipindex m,
                                const ipnumber* g_lower, const ipnumber* g_upper, ipindex jacobian_entries,
                                ipindex hessian_entries, ipindex index_style, Eval_F_CB eval_f, Eval_G_CB eval_g,
                                Eval_Grad_F_CB eval_grad_f, Eval_Jac_G_CB eval_jac_g, Eval_H_CB eval_h) {
  if (n < 1 || m < 0 || jacobian_entries < 0 || hessian_entries < 0 || (m == 0 && jacobian_entries > 0)) return nullptr;
  if (index_style != 0 && index_style != 1) return nullptr;
  if (!x_lower || !x_upper || !eval_f || !eval_grad_f) return nullptr;
  if (m > 0 && (!g_lower || !g_upper || !eval_g || !eval_jac_g)) return nullptr;
  try {
    return new IpoptProblemInfo{{to_bounds(x_lower, x_upper, n), to_bounds(g_lower, g_upper, m), jacobian_entries,
                                 hessian_entries, index_style, eval_f, eval_g, eval_grad_f, eval_jac_g, eval_h}};
  } catch (const std::bad_alloc&) {
    return nullptr;
  }
}

void FreeIpoptProblem(IpoptProblem problem) { delete problem; }

bool AddIpoptStrOption(IpoptProblem problem, const char* name, const char* value) {
  return value != nullptr && add_option(problem, name, value);
}

bool AddIpoptNumOption(IpoptProblem problem, const char* name, ipnumber value) {
  return add_option(problem, name, value);
}

bool AddIpoptIntOption(IpoptProblem problem, const char* name, ipindex value) {
  return add_option(problem, name, value);
}

bool OpenIpoptOutputFile(IpoptProblem problem, const char* file_name, int print_level) {
  return file_name != nullptr &&
         with_driver(problem, [&](Driver& driver) { return driver.open_output_file(file_name, print_level); });
}

bool SetIpoptProblemScaling(IpoptProblem problem, ipnumber objective_scale, const ipnumber* x_scales,
                            const ipnumber* g_scales) {
  return with_driver(problem, [&](Driver& driver) {
    return driver.set_scaling(
        {objective_scale, copy_in(x_scales, problem->variables()), copy_in(g_scales, problem->constraints())});
  });
}

bool SetIntermediateCallback(IpoptProblem problem, Intermediate_CB callback) {
  if (problem != nullptr) problem->driver.set_intermediate_callback(callback);
  return problem != nullptr;
}

ApplicationReturnStatus IpoptSolve(IpoptProblem problem, ipnumber* x, ipnumber* g, ipnumber* objective,
                                   ipnumber* lambda, ipnumber* z_lower, ipnumber* z_upper, UserDataPtr user_data) {
  if (problem == nullptr || x == nullptr) return Invalid_Problem_Definition;
  try {
    eipa::ipopt::Callbacks callbacks(problem->definition, user_data);
    const auto make_problem = [&](bool wants_hessian) { return callbacks.make_problem(x, wants_hessian); };
    const Index n = problem->variables();
    const auto read_multipliers = [&] {
      return eipa::Multipliers{copy_in(lambda, problem->constraints()), copy_in(z_lower, n), copy_in(z_upper, n)};
    };
    const eipa::ipopt::Answer answer = problem->driver.solve({make_problem, read_multipliers, user_data});
    if (answer.result.x.empty()) return answer.status;
    copy_out(answer.result.x, x);
    copy_out(answer.result.constraints, g);
    copy_out(answer.multipliers.y, lambda);
    copy_out(answer.multipliers.zl, z_lower);
    copy_out(answer.multipliers.zu, z_upper);
    if (objective != nullptr) *objective = answer.result.objective;
    return answer.status;
  } catch (const std::bad_alloc&) {
    return Insufficient_Memory;
  } catch (...) {
    return NonIpopt_Exception_Thrown;
  }
}

bool GetIpoptCurrentIterate(IpoptProblem problem, bool scaled, ipindex n, ipnumber* x, ipnumber* z_lower,
                            ipnumber* z_upper, ipindex m, ipnumber* g, ipnumber* lambda) {
  const auto copy = [&](const CurrentIterate& iterate) {
    const auto point = iterate.point(scaled, any_given(g));
    if (!point) return false;
    copy_out(point->x, x);
    copy_out(point->g, g);
    copy_out(point->multipliers.y, lambda);
    copy_out(point->multipliers.zl, z_lower);
    copy_out(point->multipliers.zu, z_upper);
    return true;
  };
  return with_current_iterate(problem, n, any_given(x, z_lower, z_upper), m, any_given(g, lambda), copy);
}

bool GetIpoptCurrentViolations(IpoptProblem problem, bool scaled, ipindex n, ipnumber* x_lower_violation,
                               ipnumber* x_upper_violation, ipnumber* x_lower_complementarity,
                               ipnumber* x_upper_complementarity, ipnumber* lagrangian_gradient, ipindex m,
                               ipnumber* g_violation, ipnumber* g_complementarity) {
  const bool uses_n = any_given(x_lower_violation, x_upper_violation, x_lower_complementarity, x_upper_complementarity,
                                lagrangian_gradient);
  const bool uses_m = any_given(g_violation, g_complementarity);
  return with_current_iterate(problem, n, uses_n, m, uses_m, [&](const CurrentIterate& iterate) {
    const auto violations = iterate.violations(scaled, uses_m, any_given(lagrangian_gradient));
    if (!violations) return false;
    copy_out(violations->x_lower, x_lower_violation);
    copy_out(violations->x_upper, x_upper_violation);
    copy_out(violations->x_lower_complementarity, x_lower_complementarity);
    copy_out(violations->x_upper_complementarity, x_upper_complementarity);
    copy_out(violations->lagrangian_gradient, lagrangian_gradient);
    copy_out(violations->g, g_violation);
    copy_out(violations->g_complementarity, g_complementarity);
    return true;
  });
}
