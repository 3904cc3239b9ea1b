#include "casadi/plugin/options.hpp"

#include <array>
#include <casadi/core/nlpsol_impl.hpp>
#include <charconv>
#include <stdexcept>
#include <utility>

namespace eipa::plugin {
namespace {

using casadi::str;  // for its macros
using Texts = std::vector<std::pair<std::string, std::string>>;

std::string text_of(const std::string& name, const casadi::GenericType& value) {
  if (value.is_string()) return value.to_string();
  if (value.is_bool()) return value.to_bool() ? "yes" : "no";
  if (value.is_int()) return str(value.to_int());
  casadi_assert(value.is_double(), "the option " + name + " must be a number, a truth value or text");
  std::array<char, 32> digits{};
  return {digits.data(), std::to_chars(digits.begin(), digits.end(), value.to_double()).ptr};
}

/// CasADi turns a name with a dot, such as resto.tol, into a nested dictionary.
void flatten(const casadi::Dict& options, const std::string& prefix, Texts& texts) {
  for (const auto& [name, value] : options) {
    if (value.is_dict()) {
      flatten(value.as_dict(), prefix + name + ".", texts);
    } else {
      texts.emplace_back(prefix + name, text_of(prefix + name, value));
    }
  }
}

}  // namespace

const casadi::Options& declared_options() {
  using namespace casadi;
  static const std::string unused = "Of CasADi's Ipopt. eipa has no use for it.";
  static const casadi::Options options{
      {&Nlpsol::options_},
      {{"eipa", {OT_DICT, "eipa's options, and Ipopt's."}},
       {"ipopt", {OT_DICT, "The same. Those under eipa come later."}},
       {"grad_f", {OT_FUNCTION, "From (x, p) to f and its gradient."}},
       {"jac_g", {OT_FUNCTION, "From (x, p) to g and its Jacobian."}},
       {"hess_lag", {OT_FUNCTION, "From (x, p, lam_f, lam_g) to the upper triangle of the Lagrangian's Hessian."}},
       {"clip_inactive_lam", {OT_BOOL, "Gives the multiplier 0 to bounds that are farther than a margin [false]."}},
       {"inactive_lam_strategy",
        {OT_STRING, "That margin is the next option (abstol), or that times constr_viol_tol [reltol]."}},
       {"inactive_lam_value", {OT_DOUBLE, "See the last option [10]."}},
       {"pass_nonlinear_variables", {OT_BOOL, unused}},
       {"nonlinear_variables", {OT_BOOLVECTOR, unused}},
       {"convexify_strategy", {OT_STRING, unused}},
       {"convexify_margin", {OT_DOUBLE, unused}},
       {"max_iter_eig", {OT_DOUBLE, unused}},
       {"var_string_md", {OT_DICT, unused}},
       {"var_integer_md", {OT_DICT, unused}},
       {"var_numeric_md", {OT_DICT, unused}},
       {"con_string_md", {OT_DICT, unused}},
       {"con_integer_md", {OT_DICT, unused}},
       {"con_numeric_md", {OT_DICT, unused}}}};
  return options;
}

Settings to_settings(const casadi::Dict& options) {
  Texts texts;
  for (const char* const key : {"ipopt", "eipa"})
    flatten(casadi::get_from_dict(options, key, casadi::Dict()), "", texts);
  std::vector<Option> views;
  for (const auto& [name, value] : texts) views.push_back({name, value});
  try {
    return Settings(views);
  } catch (const std::invalid_argument& error) {
    casadi_error("eipa: " + std::string(error.what()));
  }
}

std::optional<double> inactive_margin(const casadi::Dict& options, const Settings& settings) {
  if (!casadi::get_from_dict(options, "clip_inactive_lam", false)) return std::nullopt;
  const std::string strategy = casadi::get_from_dict(options, "inactive_lam_strategy", std::string("reltol"));
  casadi_assert(strategy == "abstol" || strategy == "reltol", "inactive_lam_strategy must be abstol or reltol");
  return casadi::get_from_dict(options, "inactive_lam_value", 10.0) *
         (strategy == "reltol" ? settings.violation_tolerance() : 1);
}

}  // namespace eipa::plugin
