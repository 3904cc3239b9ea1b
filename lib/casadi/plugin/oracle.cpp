#include "casadi/plugin/oracle.hpp"

#include <algorithm>
#include <array>
#include <limits>
#include <map>
#include <utility>

namespace eipa::plugin {
namespace {

using casadi::str;  // for its macros

std::vector<Entry> pattern_of(const casadi::Sparsity& sparsity) {
  std::vector<Entry> pattern;
  for (Index column = 0; column < sparsity.size2(); ++column) {
    for (Index k = sparsity.colind(column); k < sparsity.colind(column + 1); ++k)
      pattern.push_back({sparsity.row(k), column});
  }
  return pattern;
}

/// Which entries of the last output depend on x. Only a graph can tell, so for any other function they all may.
std::vector<casadi::bvec_t> find_varying_entries(const casadi::Function& function) {
  const casadi_int last = function.n_out() - 1;
  std::vector<casadi::bvec_t> varies(function.nnz_out(last), 1);
  if (!function.is_a("MXFunction") && !function.is_a("SXFunction")) return varies;
  const std::vector<casadi::bvec_t> seeds(function.nnz_in(0), 1);
  std::vector<const casadi::bvec_t*> arguments(function.n_in());
  std::vector<casadi::bvec_t*> results(function.n_out());
  arguments[0] = seeds.data();
  results[last] = varies.data();
  function(arguments, results);
  return varies;
}

ProblemStructure find_linear_functions(const casadi::Nlpsol& solver, const std::vector<Entry>& jacobian) {
  const auto is_linear = [](casadi::bvec_t varies) { return varies == 0; };
  const bool has_linear_objective =
      std::ranges::all_of(find_varying_entries(solver.get_function("nlp_grad_f")), is_linear);
  ProblemStructure structure{has_linear_objective ? FunctionKind::linear : FunctionKind::unknown,
                             std::vector(solver.ng_, FunctionKind::linear)};
  const std::vector<casadi::bvec_t> varies = find_varying_entries(solver.get_function("nlp_jac_g"));
  for (std::size_t k = 0; k < jacobian.size(); ++k) {
    if (!is_linear(varies[k])) structure.constraints[jacobian[k].row] = FunctionKind::unknown;
  }
  return structure;
}

/// Computes the last output of a function. It is NaN where that fails.
struct Caller {
  const casadi::Nlpsol& solver;
  casadi::NlpsolMemory& memory;
  std::shared_ptr<std::vector<double>> parameters;
  bool are_errors_fatal;

  void operator()(const std::string& name, In x, Out values, double weight = 0, In y = {}) const {
    const casadi::Function& function = solver.get_function(name);
    const std::array<const double*, 4> arguments{x.data(), parameters->data(), &weight, y.data()};
    std::fill_n(memory.res, function.n_out(), nullptr);
    memory.res[function.n_out() - 1] = values.data();
    try {
      if (solver.calc_function(&memory, name, arguments.data()) <= 0) return;  // below 0, the values show the fault
    } catch (const casadi::KeyboardInterruptException&) {
      throw;
    } catch (const casadi::CasadiException& error) {  // An integrator may fail at a trial point.
      if (are_errors_fatal) throw;
      casadi_warning(std::string(error.what()));
    }
    std::ranges::fill(values, std::numeric_limits<double>::quiet_NaN());
  }
};

template <class Value, class... Arguments>
void time_calls(std::function<Value(Arguments...)>& function, const std::string& name, casadi::NlpsolMemory& memory) {
  function = [timed = std::move(function), &statistics = memory.fstats[name]](Arguments... arguments) {
    const casadi::ScopedTiming timing(statistics);
    return timed(arguments...);
  };
}

}  // namespace

Signature signature_of(const std::string& function_name) {
  const std::vector<std::string> plain{"x", "p"};
  const std::vector<std::string> weighted{"x", "p", "lam:f", "lam:g"};
  const casadi::Function::AuxOut lagrangian{{"gamma", {"f", "g"}}};
  const std::map<std::string, Signature> signatures{
      {"nlp_f", {plain, {"f"}}},
      {"nlp_g", {plain, {"g"}}},
      {"nlp_grad_f", {plain, {"f", "grad:f:x"}}},
      {"nlp_jac_g", {plain, {"g", "jac:g:x"}}},
      {"nlp_hess_l", {weighted, {"triu:hess:gamma:x:x"}, lagrangian}},
      {"nlp_grad", {weighted, {"f", "g", "grad:gamma:x", "grad:gamma:p"}, lagrangian}}};
  return signatures.at(function_name);
}

void check_shapes(const casadi::Nlpsol& solver) {
  const auto check = [&](const std::string& name, const std::string& option, const std::vector<casadi_int>& inputs,
                         casadi_int outputs, casadi_int rows, casadi_int columns) {
    const casadi::Function& function = solver.get_function(name);
    casadi_assert(function.n_in() == std::ssize(inputs) && function.n_out() == outputs,
                  option + " must have " + str(inputs.size()) + " inputs and " + str(outputs) + " outputs");
    for (casadi_int k = 0; k < std::ssize(inputs); ++k) {
      casadi_assert(
          function.nnz_in(k) == inputs[k] || function.nnz_in(k) == 0,
          "input " + str(k) + " of " + option + " has " + str(function.nnz_in(k)) + " entries, not " + str(inputs[k]));
    }
    const casadi::Sparsity& last = function.sparsity_out(outputs - 1);
    const bool fits = (last.size1() == rows && last.size2() == columns) || (columns == 1 && last.numel() == rows);
    casadi_assert(fits, option + " gives a matrix of " + last.dim() + ", not " + str(rows) + "x" + str(columns));
    return last;
  };
  check("nlp_grad_f", "grad_f", {solver.nx_, solver.np_}, 2, solver.nx_, 1);
  check("nlp_jac_g", "jac_g", {solver.nx_, solver.np_}, 2, solver.ng_, solver.nx_);
  if (!solver.has_function("nlp_hess_l")) return;
  const casadi::Sparsity hessian =
      check("nlp_hess_l", "hess_lag", {solver.nx_, solver.np_, 1, solver.ng_}, 1, solver.nx_, solver.nx_);
  casadi_assert(hessian.is_triu(), "hess_lag's Hessian must be upper triangular");
}

Functions call_functions(const casadi::Nlpsol& solver, casadi::NlpsolMemory& memory, bool are_errors_fatal) {
  Functions functions{.parameters = std::make_shared<std::vector<double>>(solver.np_)};
  const Caller call{solver, memory, functions.parameters, are_errors_fatal};
  functions.objective = [call](In x) {
    double value = 0;
    call("nlp_f", x, {&value, 1});
    return value;
  };
  functions.constraints = [call](In x, Out values) { call("nlp_g", x, values); };
  const std::vector<casadi_int> places = solver.get_function("nlp_grad_f").sparsity_out(1).find();
  functions.gradient = [call, places, entries = std::vector<double>(places.size())](In x, Out gradient) mutable {
    call("nlp_grad_f", x, entries);
    for (std::size_t k = 0; k < places.size(); ++k) gradient[places[k]] = entries[k];
  };
  functions.jacobian = {pattern_of(solver.get_function("nlp_jac_g").sparsity_out(1)),
                        [call](In x, Out values) { call("nlp_jac_g", x, values); }};
  if (solver.has_function("nlp_hess_l")) {
    functions.hessian = {pattern_of(solver.get_function("nlp_hess_l").sparsity_out(0)),
                         [call](In x, double weight, In y, Out values) { call("nlp_hess_l", x, values, weight, y); }};
  }
  functions.structure = find_linear_functions(solver, functions.jacobian.pattern);
  return functions;
}

void time_functions(Functions& functions, casadi::NlpsolMemory& memory) {
  time_calls(functions.objective, "nlp_f", memory);
  time_calls(functions.constraints, "nlp_g", memory);
  time_calls(functions.gradient, "nlp_grad_f", memory);
  time_calls(functions.jacobian.values, "nlp_jac_g", memory);
  time_calls(functions.hessian.values, "nlp_hess_l", memory);
}

}  // namespace eipa::plugin
