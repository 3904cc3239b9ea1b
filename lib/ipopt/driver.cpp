#include "ipopt/driver.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "eipa/solver.hpp"
#include "text/log_row.hpp"

namespace eipa::ipopt {
namespace {

ApplicationReturnStatus to_return_status(Status status, const DriverOptions& driver) {
  switch (status) {
    case Status::solved:
      return Solve_Succeeded;
    case Status::acceptable:
      return Solved_To_Acceptable_Level;
    case Status::infeasible:
      return Infeasible_Problem_Detected;
    case Status::unbounded:
      return Diverging_Iterates;
    case Status::iteration_limit:
      return Maximum_Iterations_Exceeded;
    case Status::time_limit:
      return driver.cpu_time < driver.wall_time ? Maximum_CpuTime_Exceeded : Maximum_WallTime_Exceeded;
    case Status::stopped:
      return User_Requested_Stop;
    case Status::no_progress:
      return Search_Direction_Becomes_Too_Small;
    case Status::evaluation_error:
      return Invalid_Number_Detected;
    case Status::invalid_problem:
      return Invalid_Problem_Definition;
    case Status::out_of_memory:
      return Insufficient_Memory;
  }
  return Internal_Error;
}

Fault check_factors(std::string_view name, In factors) {
  for (std::size_t k = 0; k < factors.size(); ++k) {
    if (std::isfinite(factors[k]) && factors[k] > 0) continue;
    return fmt::format("the scaling factor of {} {} is {}, but must be finite and > 0", name, k, factors[k]);
  }
  return std::nullopt;
}

void apply(const DriverOptions& driver, Problem& problem) {
  for (std::vector<Bounds>* ranges : {&problem.variable_bounds, &problem.constraint_bounds}) {
    for (Bounds& range : *ranges) {
      if (range.lower <= std::max(driver.infinity.lower, -1e19)) range.lower = -inf;
      if (range.upper >= std::min(driver.infinity.upper, 1e19)) range.upper = inf;
    }
  }
  if (driver.difference_gradient) problem.gradient = nullptr;
  if (driver.difference_jacobian) problem.jacobian.values = nullptr;
}

}  // namespace

bool Driver::set_option(std::string_view name, std::string_view value) {
  Fault fault = set_ipopt_option(settings_.options, settings_.driver, name, value, notices_);
  output_.set_console_level(settings_.driver.print_level);
  return !fault || refuse(std::move(*fault));
}

bool Driver::open_output_file(const std::string& name, int level) {
  return output_.open_file(name, level) || refuse(fmt::format("{}: cannot write the output file", name));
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

Answer Driver::solve(const Request& request) {
  std::optional<Settings> settings = read_settings();
  if (!settings) return {Invalid_Option};
  write_messages();
  try {
    return run(std::move(*settings), request);
  } catch (const PatternError& error) {
    refuse(error.what());
    return {Invalid_Problem_Definition};
  }
}

std::optional<Driver::Settings> Driver::read_settings() {
  Settings settings = settings_;
  const std::string file = settings.driver.option_file.value_or("ipopt.opt");
  Fault fault;
  std::error_code unused;
  if (std::filesystem::exists(file, unused)) {
    fault = read_option_file(file, [&](std::string_view name, std::string_view value) {
      return set_ipopt_option(settings.options, settings.driver, name, value, notices_);
    });
  } else if (settings.driver.option_file && !file.empty()) {
    notices_.push_back(fmt::format("there is no option file {}", file));  // Ipopt goes on too.
  }
  output_.set_console_level(settings.driver.print_level);
  const std::string& output_file = settings.driver.output_file;
  const bool can_write = output_file.empty() || output_file == output_.file_name() ||
                         open_output_file(output_file, settings.driver.file_print_level);
  if (fault) refuse(*fault);
  if (fault || !can_write) return std::nullopt;
  return settings;
}

Answer Driver::run(Settings settings, const Request& request) {
  Options& options = settings.options;
  options.stop_flag = request.stop_flag;
  Problem problem = request.make_problem(options.hessian != HessianSource::quasi_newton);
  apply(settings.driver, problem);

  Scaling scaling = settings.driver.user_scaling ? user_scaling_ : Scaling{};
  scaling.objective *= settings.driver.objective_scale;
  problem.sense = scaling.objective < 0 ? Sense::maximize : Sense::minimize;
  // The automatic scaling would only undo a factor of the objective's.
  problem.scales = scaling.scales(settings.driver.user_scaling || !options.scaling);
  if (settings.driver.warm_start) problem.start_multipliers = scaling.signed_like_ipopt(request.read_multipliers());

  // A row of the log waits for its iterate, which follows at once, to be written in the user's scaling.
  std::string row;
  const bool rescales_log = output_.shows(Level::log) && !scaling.is_identity();
  if (output_.shows(Level::log)) {
    options.log = [&](std::string_view line) {
      if (rescales_log && text::log_row_tail(line)) {
        row = line;
      } else {
        output_.write(Level::log, line);
      }
    };
  }
  std::vector<double> last_x;
  if (intermediate_ != nullptr || rescales_log) {
    options.on_iteration = [&](const Iteration& iteration) {
      const CurrentIterate iterate{problem, scaling, iteration};
      const Measures scaled = iterate.scaled_measures();
      if (const auto tail = text::log_row_tail(row)) {
        output_.write(
            Level::log,
            text::log_row_head(iteration.number, scaled.objective, scaled.violation, scaled.stationarity) + *tail);
      }
      return call_intermediate(iterate, scaled, last_x, request.user_data);
    };
  }

  Result result = eipa::solve(problem, options);
  const bool is_fault = result.status == Status::invalid_problem || result.status == Status::evaluation_error;
  output_.write(is_fault ? Level::fault : Level::outcome,
                fmt::format("eipa: {}: {}", to_string(result.status), result.message));
  Multipliers multipliers = scaling.signed_like_ipopt({result.y, result.zl, result.zu});
  const ApplicationReturnStatus status = to_return_status(result.status, settings.driver);
  return {status, std::move(result), std::move(multipliers)};
}

bool Driver::call_intermediate(const CurrentIterate& iterate, const Measures& scaled, std::vector<double>& last_x,
                               UserDataPtr user_data) {
  if (intermediate_ == nullptr) return true;  // There is none, or it has removed itself.
  const Iteration& now = iterate.iteration;
  // Ipopt reports the size of the step before the line search cut it.
  double step_norm = 0;
  if (now.step_length > 0) {
    for (std::size_t j = 0; j < last_x.size(); ++j) {
      step_norm = std::max(step_norm, iterate.scaling.of_variable(static_cast<Index>(j)) *
                                          std::abs(now.x[j] - last_x[j]) / now.step_length);
    }
  }
  last_x.assign(now.x.begin(), now.x.end());

  struct Withdraw {
    const CurrentIterate*& current;
    ~Withdraw() { current = nullptr; }
  };
  const Withdraw withdraw{current_};
  current_ = &iterate;
  return intermediate_(now.restoration ? RestorationPhaseMode : RegularMode, static_cast<ipindex>(now.number),
                       now.objective, scaled.violation, scaled.stationarity, now.barrier, step_norm, now.shift,
                       now.step_length, now.step_length, now.number > 0 ? 1 : 0, user_data);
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
