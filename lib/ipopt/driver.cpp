#include "ipopt/driver.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <memory>
#include <set>
#include <utility>

#include "eipa/solver.hpp"
#include "ipopt/call_order.hpp"
#include "ipopt/derivative_test.hpp"
#include "ipopt/log.hpp"
#include "ipopt/outcome.hpp"
#include "options/option_file.hpp"
#include "options/option_names.hpp"
#include "options/setting.hpp"

namespace eipa::ipopt {
namespace {

std::string cannot_write(const std::string& file) { return file + ": cannot write the output file"; }

Fault check_factors(std::string_view name, In factors) {
  for (std::size_t k = 0; k < factors.size(); ++k) {
    if (std::isfinite(factors[k]) && factors[k] > 0) continue;
    return fmt::format("the scaling factor of {} {} is {}, but must be finite and > 0", name, k, factors[k]);
  }
  return std::nullopt;
}

Fault apply(const DriverOptions& driver, Problem& problem) {
  constexpr double absent = 1e19;
  for (std::vector<Bounds>* ranges : {&problem.variable_bounds, &problem.constraint_bounds}) {
    for (Bounds& range : *ranges) {
      if (range.lower == range.upper) continue;
      if (range.lower <= driver.infinity.lower) range.lower = -inf;
      if (range.upper >= driver.infinity.upper) range.upper = inf;
      for (const double side : {-range.lower, range.upper}) {
        if (side < absent || side == inf) continue;
        return fmt::format(
            "{} {} has a bound of size {}, which nlp_lower_bound_inf or nlp_upper_bound_inf makes "
            "finite, but eipa holds none of {} or more; state it in a larger unit",
            ranges == &problem.variable_bounds ? "variable" : "constraint", &range - ranges->data(), side, absent);
      }
    }
  }
  if (driver.difference_gradient) problem.gradient = nullptr;
  if (driver.difference_jacobian) problem.jacobian.values = nullptr;
  return std::nullopt;
}

/// Fills in the options that follow others.
void fall_back_like_ipopt(Options& options) {
  // Its tolerance is absolute, and its clients' checks count on that.
  if (options.complementarity_goal == 0) options.complementarity_goal = options.tolerance;
  if (options.absolute_bound_push == 0) return;
  if (options.warm_bound_push == 0) options.warm_bound_push = options.absolute_bound_push;
  if (options.warm_bound_fraction == 0) options.warm_bound_fraction = options.bound_fraction;
}

/// Follows the iterates, since Ipopt reports the size of each step before the line search cut it.
class Stride {
 public:
  double measure(const Iteration& now, const Scaling& scaling) {
    double norm = 0;
    for (Index j = 0; j < std::ssize(last_x_) && now.step_length > 0; ++j)
      norm = std::max(norm, scaling.of_variable(j) * std::abs(now.x[j] - last_x_[j]) / now.step_length);
    last_x_.assign(now.x.begin(), now.x.end());
    return norm;
  }

 private:
  std::vector<double> last_x_;
};

}  // namespace

Driver::Driver(Name name, Output::Console console) : output_(std::move(console)) {
  settings_.driver.name = name;
  if (name == Name::ipopt) {
    settings_.driver.print_level = static_cast<int>(Level::log);
    settings_.options.barrier = Barrier::monotone;  // Models with several minima are tuned to the one that it finds.
    settings_.options.bound_fraction = settings_.options.bound_push;  // Ipopt's does not follow a new bound_push.
  }
  set_levels(settings_.driver);
}

bool Driver::set_option(std::string_view name, std::string_view value) {
  Fault fault = set_ipopt_option(settings_.options, settings_.driver, name, value, notices_);
  set_levels(settings_.driver);
  return !fault || refuse(std::move(*fault));
}

bool Driver::open_output_file(const std::string& name, int level) {
  return output_.open_file(name, level, settings_.driver.appends_to_file) || refuse(cannot_write(name));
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
    return {settings_.driver.name == Name::ipopt ? error.ipopts_code : Invalid_Problem_Definition};
  }
}

std::optional<Driver::Settings> Driver::read_settings() {
  Settings settings = settings_;
  const std::string file = settings.driver.option_file.value_or("ipopt.opt");
  Fault fault;
  std::error_code unused;
  if (std::filesystem::exists(file, unused)) {
    std::set<std::string> seen;
    fault = read_option_file(file, [&](std::string_view name, std::string_view value) -> Fault {
      if (settings.driver.name == Name::ipopt && !seen.insert(lower_case(name)).second) {
        notices_.push_back(fmt::format("{} gives {} twice; as in Ipopt, the first counts", file, name));
        return std::nullopt;
      }
      return set_ipopt_option(settings.options, settings.driver, name, value, notices_);
    });
  } else if (settings.driver.option_file && !file.empty()) {
    notices_.push_back(fmt::format("there is no option file {}", file));  // Ipopt goes on too.
  }
  set_levels(settings.driver);
  const std::string& output_file = settings.driver.output_file;
  const bool can_write =
      output_file.empty() || output_file == output_.file_name() ||
      output_.open_file(output_file, settings.driver.file_print_level, settings.driver.appends_to_file);
  if (!can_write) refuse(cannot_write(output_file));
  if (fault) refuse(*fault);
  if (fault || !can_write) return std::nullopt;
  return settings;
}

Scaling Driver::apply_scaling(const Settings& settings, Problem& problem) const {
  const DriverOptions& driver = settings.driver;
  Scaling scaling = driver.user_scaling ? user_scaling_ : Scaling{};
  scaling.objective *= problem.sense == Sense::maximize ? -driver.objective_scale : driver.objective_scale;
  if (driver.user_scaling && !problem.scales.variables.empty()) {
    double& factor = problem.scales.objective;  // 0 if there is none
    if (factor != 0) factor = std::abs(scaling.objective *= factor);
  } else {
    // The automatic scaling would only undo a factor of the objective's.
    problem.scales = scaling.scales(driver.user_scaling || !settings.options.scaling);
  }
  problem.sense = scaling.objective < 0 ? Sense::maximize : Sense::minimize;
  return scaling;
}

Answer Driver::run(Settings settings, const Request& request) {
  const DriverOptions& driver = settings.driver;
  Options& options = settings.options;
  options.stop_flag = request.stop_flag;
  if (driver.name == Name::ipopt) fall_back_like_ipopt(options);
  Problem problem = request.make_problem(options.hessian != HessianSource::quasi_newton);
  if (Fault fault = apply(driver, problem)) {
    refuse(std::move(*fault));
    return {Invalid_Option};
  }
  keep_call_order(problem);
  const Sense stated_sense = problem.sense;
  const Scaling scaling = apply_scaling(settings, problem);
  options.final_barrier /= std::abs(scaling.objective);  // Ipopt's is that of the scaled objective.
  if (driver.warm_start) problem.start_multipliers = scaling.signed_like_ipopt(request.read_multipliers());

  const std::unique_ptr<Log> log = driver.name == Name::ipopt ? start_ipopts_log(output_, driver, problem, stated_sense,
                                                                                 scaling, options.final_barrier)
                                                              : start_own_log(output_, scaling, options);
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

  Result result = eipa::solve(problem, options);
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

void Driver::set_levels(const DriverOptions& driver) {
  output_.set_console_level(driver.print_level);
  output_.set_silent(driver.is_silent);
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
