#include "ipopt/driver.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "eipa/derivatives.hpp"
#include "eipa/solver.hpp"
#include "ipopt/call_order.hpp"
#include "ipopt/log.hpp"
#include "ipopt/outcome.hpp"
#include "ipopt/restatement.hpp"
#include "ipopt/stride.hpp"

namespace eipa::ipopt {
namespace {

Fault check_factors(std::string_view name, In factors) {
  for (std::size_t k = 0; k < factors.size(); ++k) {
    if (std::isfinite(factors[k]) && factors[k] > 0) continue;
    return fmt::format("the scaling factor of {} {} is {}, but must be finite and > 0", name, k, factors[k]);
  }
  return std::nullopt;
}

/// As in Ipopt, what the `derivative_test` finds is only reported.
void report_derivative_test(const Problem& problem, const DriverOptions& driver, Output& output) {
  if (driver.derivative_test == DerivativeTest::none || !output.shows(Level::outcome)) return;
  const bool is_first_order = driver.derivative_test == DerivativeTest::first_order;
  Problem checked = problem;
  if (is_first_order) checked.hessian = {};
  std::vector<DerivativeError> errors;
  try {
    errors = check_derivatives(checked, driver.derivative_tolerance);
  } catch (const std::invalid_argument&) {
    return;  // The solve that follows names the fault.
  }

  const auto write = [&](std::string_view line) { output.write(Level::outcome, line); };
  write(fmt::format("Starting derivative checker for first{} derivatives.", is_first_order ? "" : " and second"));
  for (const DerivativeError& error : errors) write("* " + error.message);
  if (errors.empty()) {
    write("No errors detected by derivative checker.");
  } else {
    write(fmt::format("Derivative checker detected {} error(s).", errors.size()));
    if (!is_first_order && errors.front().kind != DerivativeError::Kind::hessian)
      write("The second derivatives are checked once the first are right.");
  }
  write("");
}

}  // namespace

Driver::Driver(Name name, Output::Console console)
    : given_(Reach::output, {.name = name}), output_(std::move(console)) {
  output_.set_levels(given_.driver());
}

bool Driver::set_option(std::string_view name, std::string_view value) try {
  given_.set(name, value);
  add_notices(given_.take_notices());
  output_.set_levels(given_.driver());
  return true;
} catch (const OptionError& error) {
  return refuse(error.what());
}

bool Driver::open_output_file(const std::string& name, int level) try {
  output_.open_file(name, level, given_.driver().appends_to_file);
  return true;
} catch (const OptionError& error) {
  return refuse(error.what());
}

bool Driver::set_scaling(Scaling scaling) {
  if (!std::isfinite(scaling.objective) || scaling.objective == 0) {
    return refuse(fmt::format("the objective's scaling factor is {}, but must be finite and not 0", scaling.objective));
  }
  if (Fault fault = check_factors("variable", scaling.x)) return refuse(std::move(*fault));
  if (Fault fault = check_factors("constraint", scaling.g)) return refuse(std::move(*fault));
  user_scaling_ = std::move(scaling);
  return true;
}

Answer Driver::solve(const Request& request) try {
  GivenOptions given = given_;
  try {
    given.read_ipopts_file();
  } catch (const OptionError&) {
    output_.follow(given.driver());  // The lines before the fault say where it is shown.
    throw;
  }
  return run(given.resolve(), request);
} catch (const OptionError& error) {
  refuse(error.what());
  return {Invalid_Option};
} catch (const PatternError& error) {
  refuse(error.what());
  return {given_.driver().name == Name::ipopt ? error.ipopts_code : Invalid_Problem_Definition};
}

Answer Driver::run(const Settings& settings, const Request& request) {
  const DriverOptions& driver = settings.driver;
  add_notices(settings.notices);
  output_.follow(driver);
  write_messages();

  Problem problem = request.make_problem(settings.options.hessian != HessianSource::quasi_newton);
  const Sense stated_sense = problem.sense;
  const Scaling scaling = restate(problem, driver, &user_scaling_);
  if (!request.is_from_file) keep_call_order(problem);
  Options options = options_for(problem, settings);
  options.stop_flag = request.stop_flag;
  if (driver.warm_start) problem.start_multipliers = scaling.signed_like_ipopt(request.read_multipliers());

  const std::unique_ptr<Log> log =
      driver.name == Name::ipopt
          ? start_ipopts_log(output_, driver, problem, stated_sense, scaling, options.final_barrier)
          : start_own_log(output_, !request.is_from_file && !scaling.is_identity());
  report_derivative_test(problem, driver, output_);
  Stride stride;
  Index last_number = -1;
  if (intermediate_ != nullptr || log->needs_iterates()) {
    options.on_iteration = [&](const Iteration& iteration) {
      const double step_norm = stride.measure(iteration, scaling);
      // The start of a later attempt repeats the last number, which Ipopt's clients do not expect.
      if (std::exchange(last_number, iteration.number) == iteration.number && driver.name == Name::ipopt) return true;
      const CurrentIterate iterate{problem, scaling, iteration};
      log->write_row(iterate, step_norm);
      return call_intermediate(iterate, step_norm, request.user_data);
    };
  }

  Observer* const observer = log->observer();
  Result result = observer != nullptr ? solve_observed(problem, options, *observer) : eipa::solve(problem, options);
  const ApplicationReturnStatus status = return_code(result, options, driver);
  log->finish(result, status);
  if (!driver.gives_fixed_multipliers) clear_fixed_multipliers(problem, result);
  Multipliers multipliers = scaling.signed_like_ipopt({result.y, result.zl, result.zu});
  return {status, std::move(result), std::move(multipliers)};
}

bool Driver::call_intermediate(const CurrentIterate& iterate, double step_norm, UserDataPtr user_data) {
  if (intermediate_ == nullptr) return true;  // There is none, or it has removed itself.
  const Iteration& now = iterate.iteration;
  const Measures& scaled = iterate.scaled_measures();
  struct Withdraw {
    const CurrentIterate*& current;
    ~Withdraw() { current = nullptr; }
  };
  const Withdraw withdraw{current_};
  current_ = &iterate;
  return intermediate_(now.restoration ? RestorationPhaseMode : RegularMode, static_cast<ipindex>(now.number),
                       now.objective, scaled.violation, scaled.stationarity, now.barrier, step_norm, now.shift,
                       now.dual_step_length, now.step_length, static_cast<ipindex>(now.trials), user_data);
}

void Driver::add_notices(const std::vector<std::string>& notices) {
  for (const std::string& notice : notices) {
    if (std::ranges::count(notices_, notice) == 0) notices_.push_back(notice);
  }
}

bool Driver::refuse(std::string fault) {
  last_fault_ = fault;
  if (std::ranges::find(faults_, fault) == faults_.end()) faults_.push_back(std::move(fault));
  write_messages();
  return false;
}

void Driver::write_messages() {
  const auto drain = [&](Level level, std::string_view kind, std::vector<std::string>& lines) {
    if (!output_.shows(level)) return;
    for (const std::string& line : lines) output_.write(level, fmt::format("eipa: {}: {}", kind, line));
    lines.clear();
  };
  drain(Level::notice, "notice", notices_);
  drain(Level::fault, "error", faults_);
}

}  // namespace eipa::ipopt
