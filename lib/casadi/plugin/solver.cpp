#include "casadi/plugin/solver.hpp"

#include <algorithm>
#include <casadi/core/casadi_interrupt.hpp>
#include <utility>

#include "casadi/plugin/active_set.hpp"
#include "casadi/plugin/options.hpp"
#include "casadi/plugin/oracle.hpp"
#include "casadi/plugin/sx_graph.hpp"

namespace eipa::plugin {
namespace {

using casadi::Dict;
using casadi::get_from_dict;

casadi::UnifiedReturnStatus unified_status(Status status) {
  switch (status) {
    case Status::solved:
    case Status::acceptable:
      return casadi::SOLVER_RET_SUCCESS;
    case Status::infeasible:
      return casadi::SOLVER_RET_INFEASIBLE;
    case Status::iteration_limit:
    case Status::time_limit:
      return casadi::SOLVER_RET_LIMITED;
    case Status::evaluation_error:
      return casadi::SOLVER_RET_NAN;
    default:
      return casadi::SOLVER_RET_UNKNOWN;
  }
}

/// By the rule of CasADi's Ipopt.
void clip_inactive_multipliers(casadi::casadi_nlpsol_data<double>& data, double margin) {
  for (casadi_int k = 0; k < data.prob->nx + data.prob->ng; ++k) {
    if ((data.lam[k] > 0 ? data.ubz[k] - data.z[k] : data.z[k] - data.lbz[k]) > margin) data.lam[k] = 0;
  }
}

/// Under detect_simple_bounds, CasADi would give a row a·x + b the wrong value unless a is 1 and b is 0.
void write_detected_rows(casadi::casadi_nlpsol_data<double>& data) {
  const auto& detected = data.prob->detect_bounds;
  if (detected.ng == 0 || data.g == nullptr) return;
  const double* other_row = data.z + data.prob->nx;
  for (casadi_int i = 0, k = 0; i < detected.ng; ++i) {
    if (detected.is_simple[i] == 0) {
      data.g[i] = *other_row++;
      continue;
    }
    const casadi_int j = detected.target_x[k];
    const double start = data.x0 != nullptr ? data.x0[j] : 0;
    data.g[i] = data.detect_bounds.b[k] + data.detect_bounds.a[k] * (data.z[j] - start);  // b is its value at the start
    ++k;
  }
  data.g = nullptr;
}

}  // namespace

struct CasadiSolver::Memory : casadi::NlpsolMemory {
  std::optional<Session> session;
  Outcome outcome;
  std::map<std::string, std::vector<double>> history;
  std::vector<double> no_parameters, scratch;
};

CasadiSolver::CasadiSolver(const std::string& name, const casadi::Function& nlp) : Nlpsol(name, nlp) {
  print_time_ = false;
  record_time_ = true;
}

CasadiSolver::CasadiSolver(casadi::DeserializingStream& stream) : Nlpsol(stream) {
  stream.version("EipaInterface", 1);
  stream.unpack("EipaInterface::options", own_options_);
  stream.unpack("EipaInterface::is_imported", is_imported_);
  stream.unpack("EipaInterface::sweeps_for_lam_p", sweeps_for_lam_p_);
  settings_ = to_settings(own_options_);
  inactive_margin_ = inactive_margin(own_options_, *settings_);
}

void CasadiSolver::serialize_body(casadi::SerializingStream& stream) const {
  Nlpsol::serialize_body(stream);
  stream.version("EipaInterface", 1);
  stream.pack("EipaInterface::options", own_options_);
  stream.pack("EipaInterface::is_imported", is_imported_);
  stream.pack("EipaInterface::sweeps_for_lam_p", sweeps_for_lam_p_);
}

const casadi::Options& CasadiSolver::get_options() const { return declared_options(); }

bool CasadiSolver::choose_evaluator(Dict& options) {
  const auto is_on = [&](const char* key) { return get_from_dict(options, key, false); };
  if (is_on("expand") && !is_on("postpone_expand")) {
    if (!oracle_.is_a("SXFunction")) expand();
    if (const auto parts = options.find("detect_simple_bounds_parts"); parts != options.end())
      parts->second = parts->second.to_function().expand();
    options.erase("expand");
  }
  // Each of these is about the functions that CasADi would make.
  constexpr std::array about_functions{"grad_f", "jac_g", "hess_lag", "monitor", "common_options", "specific_options"};
  const bool imports = can_import(oracle_) && !is_on("jit") && !is_on("regularity_check") &&
                       get_from_dict(options, "cache", Dict()).empty() &&
                       std::ranges::none_of(about_functions, [&](const char* key) { return options.contains(key); });
  constexpr std::array about_nlp_grad{"calc_f", "calc_g", "calc_lam_x", "calc_multipliers", "no_nlp_grad"};
  if (imports && std::ranges::none_of(about_nlp_grad, is_on)) {
    sweeps_for_lam_p_ = get_from_dict(options, "calc_lam_p", true);
    options["calc_lam_p"] = false;
    options["no_nlp_grad"] = true;
  }
  options.try_emplace("show_eval_warnings", false);  // The solver expects trial points that have no value.
  return imports;
}

void CasadiSolver::init(const Dict& options) {
  for (const char* const key : {"ipopt", "eipa", "clip_inactive_lam", "inactive_lam_strategy", "inactive_lam_value"}) {
    if (options.contains(key)) own_options_[key] = options.at(key);
  }
  settings_ = to_settings(own_options_);
  inactive_margin_ = inactive_margin(own_options_, *settings_);
  Dict general = options;
  const bool imports = choose_evaluator(general);
  Nlpsol::init(general);
  is_imported_ = imports;  // From now on, `has_function` counts those that can be made.
  if (is_imported_) return;
  for (const auto& [key, name] :
       {std::pair("grad_f", "nlp_grad_f"), std::pair("jac_g", "nlp_jac_g"), std::pair("hess_lag", "nlp_hess_l")}) {
    if (options.contains(key)) set_function(options.at(key).to_function(), name);
  }
  for (const std::string& name : function_names()) {
    const auto [inputs, outputs, lagrangian] = signature_of(name);
    if (!has_function(name)) create_function(name, inputs, outputs, lagrangian);
  }
  check_shapes(*this);
}

void* CasadiSolver::alloc_mem() const { return new Memory(); }
void CasadiSolver::free_mem(void* memory) const { delete static_cast<Memory*>(memory); }

int CasadiSolver::init_mem(void* memory) const {
  auto& own = *static_cast<Memory*>(memory);
  if (Nlpsol::init_mem(memory) != 0) return 1;
  Functions functions =
      is_imported_ ? import_graph(oracle_) : call_functions(*this, own, eval_errors_fatal_ || regularity_check_);
  if (is_imported_) time_functions(functions, own);
  own.session.emplace(Sizes{nx_, np_, ng_}, std::move(functions), settings_.value(), [](std::string_view line) {
    casadi::uout() << line << '\n' << std::flush;
  });
  if (sweeps_for_lam_p_) own.fstats.try_emplace("nlp_grad");
  own.no_parameters.resize(np_);
  return 0;
}

int CasadiSolver::solve(void* memory) const {
  auto& own = *static_cast<Memory*>(memory);
  auto& data = own.d_nlp;
  const auto size = static_cast<std::size_t>(nx_ + ng_);
  const In parameters(data.p != nullptr ? data.p : own.no_parameters.data(), np_);
  const Point point{{data.z, size}, {data.lam, size}};
  own.history.clear();
  own.outcome = {};
  own.outcome = own.session.value().solve({parameters,
                                           {data.lbz, size},
                                           {data.ubz, size},
                                           point,
                                           std::bind_front(&CasadiSolver::report, this, std::ref(own))});
  Outcome& outcome = own.outcome;
  try {
    if (outcome.exception) std::rethrow_exception(std::exchange(outcome.exception, nullptr));
  } catch (const casadi::KeyboardInterruptException& interrupt) {
    casadi_warning(std::string(interrupt.what()));
    outcome.status = Status::stopped;
    outcome.return_status = "NonIpopt_Exception_Thrown";  // CasADi's Ipopt ends so on Ctrl-C, and keeps its point too.
    outcome.message = "the run was interrupted";
  }
  if (outcome.status == Status::invalid_problem) casadi_warning("eipa: " + std::string(outcome.message));
  own.n_iter = outcome.iterations;
  own.unified_return_status = unified_status(outcome.status);
  own.success = own.unified_return_status == casadi::SOLVER_RET_SUCCESS;
  data.objective = outcome.objective;
  if (inactive_margin_) clip_inactive_multipliers(data, *inactive_margin_);
  write_detected_rows(data);
  if (sweeps_for_lam_p_ && np_ > 0 && data.lam_p != nullptr) {
    const casadi::ScopedTiming timing(own.fstats.at("nlp_grad"));
    compute_parameter_multipliers(oracle_, point.values, parameters, point.multipliers.subspan(nx_),
                                  {data.lam_p, parameters.size()}, own.scratch);
  }
  return 0;
}

bool CasadiSolver::report(Memory& memory, const Iteration& iteration, double step_norm,
                          const std::function<void()>& write_point) const {
  casadi::InterruptHandler::check();
  for (const auto& [name, value] : {std::pair("obj", iteration.objective),
                                    {"inf_pr", iteration.violation},
                                    {"inf_du", iteration.stationarity},
                                    {"mu", iteration.barrier},
                                    {"d_norm", step_norm},
                                    {"regularization_size", iteration.shift},
                                    {"alpha_pr", iteration.step_length},
                                    {"alpha_du", iteration.dual_step_length}})
    memory.history[name].push_back(value);
  if (fcallback_.is_null() || iteration.number % std::max<casadi_int>(callback_step_, 1) != 0) return true;
  write_point();
  memory.d_nlp.objective = iteration.objective;
  return callback(&memory) == 0;
}

Dict CasadiSolver::get_stats(void* memory) const {
  const auto& own = *static_cast<const Memory*>(memory);
  Dict statistics = Nlpsol::get_stats(memory);
  statistics["return_status"] = std::string(own.outcome.return_status);
  statistics["message"] = std::string(own.outcome.message);
  statistics["iter_count"] = static_cast<casadi_int>(own.outcome.iterations);
  if (!own.history.empty()) statistics["iterations"] = Dict(own.history.begin(), own.history.end());
  return statistics;
}

std::vector<std::string> CasadiSolver::function_names() const {
  std::vector<std::string> names{"nlp_f", "nlp_g", "nlp_grad", "nlp_grad_f", "nlp_hess_l", "nlp_jac_g"};
  if (!settings_.value().wants_hessian()) std::erase(names, "nlp_hess_l");
  if (!is_imported_ && no_nlp_grad_) std::erase(names, "nlp_grad");
  return names;
}

std::vector<std::string> CasadiSolver::get_function() const {
  return is_imported_ ? function_names() : Nlpsol::get_function();
}

bool CasadiSolver::has_function(const std::string& name) const {
  return is_imported_ ? std::ranges::count(function_names(), name) > 0 : Nlpsol::has_function(name);
}

const casadi::Function& CasadiSolver::get_function(const std::string& name) const {
  if (!is_imported_ || !has_function(name) || Nlpsol::has_function(name)) return Nlpsol::get_function(name);
  const std::scoped_lock lock(mutex_);
  casadi::Function& function = derived_[name];
  if (function.is_null()) {
    const auto [inputs, outputs, lagrangian] = signature_of(name);
    function = oracle_.factory(name, inputs, outputs, lagrangian);
  }
  return function;
}

std::string CasadiSolver::generate_dependencies(const std::string& file, const Dict& options) const {
  if (!is_imported_) return Nlpsol::generate_dependencies(file, options);
  casadi::CodeGenerator generator(file, options);
  generator.add(oracle_);
  for (const std::string& name : function_names()) generator.add(get_function(name));
  return generator.generate();
}

casadi::Function CasadiSolver::get_forward(casadi_int directions, const std::string& name,
                                           const std::vector<std::string>& inputs,
                                           const std::vector<std::string>& outputs, const Dict& options) const {
  return on_active_set(*this, Nlpsol::get_forward(directions, name, inputs, outputs, options), options);
}

casadi::Function CasadiSolver::get_reverse(casadi_int directions, const std::string& name,
                                           const std::vector<std::string>& inputs,
                                           const std::vector<std::string>& outputs, const Dict& options) const {
  return on_active_set(*this, Nlpsol::get_reverse(directions, name, inputs, outputs, options), options);
}

}  // namespace eipa::plugin
