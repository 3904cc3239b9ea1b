#include "options/registry.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <span>
#include <type_traits>
#include <variant>

#include "base/nearest.hpp"

namespace eipa {
namespace {

using Names = std::span<const std::string_view>;

// The spellings of each enumeration, in the order of its values.
constexpr auto method_names = std::to_array<std::string_view>({"primal_dual", "paper", "paper_newton"});
constexpr auto step_names = std::to_array<std::string_view>({"auto", "sparse_qr", "dense_qr", "extended"});
constexpr auto barrier_names = std::to_array<std::string_view>({"adaptive", "monotone"});
constexpr auto hessian_names = std::to_array<std::string_view>({"auto", "matrix", "products", "quasi_newton"});
constexpr auto truth_names = std::to_array<std::string_view>({"no", "yes", "false", "true", "0", "1", "off", "on"});

Names names_of(Method /*value*/) { return method_names; }
Names names_of(Step /*value*/) { return step_names; }
Names names_of(Barrier /*value*/) { return barrier_names; }
Names names_of(HessianSource /*value*/) { return hessian_names; }
Names names_of(bool /*value*/) { return Names(truth_names).first(2); }

template <typename Value>
constexpr bool is_number = std::is_same_v<Value, double> || std::is_same_v<Value, Index>;

struct Range {
  double least = 0;
  bool least_allowed = false;
  double greatest = std::numeric_limits<double>::max();
};
constexpr Range positive{};
constexpr Range from_zero{.least_allowed = true, .greatest = inf};
constexpr Range finite_from_zero{.least_allowed = true};
constexpr Range up_to_half{.least_allowed = true, .greatest = 0.5};

struct Declaration {
  std::string_view name;
  std::variant<double Options::*, Index Options::*, bool Options::*, Method Options::*, Step Options::*,
               Barrier Options::*, HessianSource Options::*>
      field;
  Range range;
  std::string_view help;
};

/// Each row feeds the flag, the range check and the reference page. The default is the field's own.
constexpr auto declarations = std::to_array<Declaration>({
    {"tolerance", &Options::tolerance, positive,
     "The relative error at which a point is solved. statuses.md defines it."},
    {"iteration_limit", &Options::iteration_limit, from_zero, "The most iterations, those of restoration included."},
    {"time_limit", &Options::time_limit, from_zero, "The most seconds of wall time, without the reading of a file."},
    {"cpu_time_limit", &Options::cpu_time_limit, from_zero,
     "The same in CPU time, of all threads of the process. The first limit to be reached ends the run."},
    {"attempt_limit", &Options::attempt_limit, positive,
     "The most times that the default method starts; it needs at most 7. The last attempt allowed runs until it ends "
     "or meets another limit. With 1 there is no restart, and no second opinion on infeasible."},
    {"divergence_limit",
     &Options::divergence_limit,
     {.greatest = inf},
     "The default method ends once a variable is larger than this in size: as unbounded at a feasible point, and "
     "else as no_progress."},
    {"method",
     &Options::method,
     {},
     "The iteration. paper is the published Algorithm 2, on dense_qr or sparse_qr; paper_newton is Algorithm 1, on "
     "extended."},
    {"step", &Options::step, {}, "How each Newton system is solved. Only auto ever changes to another solver."},
    {"threads",
     &Options::threads,
     {.least = 1, .least_allowed = true, .greatest = 1024},
     "The most threads that a solve uses. The programs hold BLAS and the SIF evaluator to it too."},
    {"violation_tolerance", &Options::violation_tolerance, positive,
     "The largest breach of a constraint at a feasible point, in the user's units."},
    {"stationarity_tolerance", &Options::stationarity_tolerance, positive,
     "The largest entry of the Lagrangian's gradient at a solved point, in the user's units."},
    {"complementarity_tolerance", &Options::complementarity_tolerance, positive,
     "The largest product of a multiplier and its slack at a solved point, in the user's units."},
    {"complementarity_goal", &Options::complementarity_goal, finite_from_zero,
     "Above 0, a run that is solved takes a few more steps if that product is over this. It need not get there."},
    {"acceptable_tolerance", &Options::acceptable_tolerance, positive,
     "The relative error at which a point is acceptable, once progress has ended."},
    {"acceptable_iterations", &Options::acceptable_iterations, positive,
     "After an acceptable point, progress has ended when this many iterations in a row each fail to halve the least "
     "error since the first such point. They need not be acceptable themselves."},
    {"acceptable_violation_tolerance", &Options::acceptable_violation_tolerance, from_zero,
     "The largest violation at an acceptable point. 0 means violation_tolerance, or 100 times that for a violation "
     "which is only rounding."},
    {"acceptable_stationarity_tolerance", &Options::acceptable_stationarity_tolerance, from_zero,
     "The largest stationarity at an acceptable point. 0 means 1e6 times stationarity_tolerance."},
    {"acceptable_complementarity_tolerance", &Options::acceptable_complementarity_tolerance, from_zero,
     "The largest complementarity at an acceptable point. 0 means 100 times complementarity_tolerance."},
    {"acceptable_objective_change", &Options::acceptable_objective_change, from_zero,
     "The most that the step to an acceptable point may change the objective f, as a share of the greater of 1 and "
     "abs(f)."},
    {"barrier",
     &Options::barrier,
     {},
     "How the barrier parameter falls: by a predictor and corrector, or when its problem is solved."},
    {"initial_barrier", &Options::initial_barrier, positive,
     "The first barrier parameter, in the scaled problem: a share of the objective's slope for each bound. A warm "
     "start takes at most 1e-6."},
    {"final_barrier", &Options::final_barrier, finite_from_zero,
     "Above 0, the run solves the barrier problem in which each multiplier times its distance from its bound is this, "
     "in the objective's units. The barrier is then monotone."},
    {"bound_push", &Options::bound_push, positive,
     "How far inside its bounds the start is moved, as a share of the variable's size."},
    {"absolute_bound_push", &Options::absolute_bound_push, finite_from_zero,
     "Above 0, it takes the place of bound_push for the variables, as Ipopt's: a share of the bound, or of 1 if that "
     "is more, in the user's units or own scales."},
    {"bound_fraction", &Options::bound_fraction, up_to_half,
     "The most that it is moved, as a share of the variable's range. 0 means bound_push, or 0.5 if that is less."},
    {"slack_push", &Options::slack_push, finite_from_zero,
     "What bound_push is for the variables, for the inequalities' slacks. 0 means the same."},
    {"slack_fraction", &Options::slack_fraction, up_to_half, "Likewise for bound_fraction."},
    {"warm_bound_push", &Options::warm_bound_push, finite_from_zero,
     "What absolute_bound_push is for a cold start, for a warm one. 0 means bound_push, or 1e-3 if that is less."},
    {"warm_bound_fraction", &Options::warm_bound_fraction, up_to_half,
     "What bound_fraction is for a cold start, for a warm one. 0 means the same, or 1e-3 if that is less."},
    {"warm_slack_push", &Options::warm_slack_push, finite_from_zero,
     "Likewise for slack_push, but 0 means warm_bound_push if that is given."},
    {"warm_slack_fraction", &Options::warm_slack_fraction, up_to_half,
     "Likewise for slack_fraction, but 0 means warm_bound_fraction if that is given."},
    {"warm_multiplier_push", &Options::warm_multiplier_push, finite_from_zero,
     "The least multiplier of a bound at a warm start, in the user's units. 0 leaves it to the first barrier."},
    {"scaling",
     &Options::scaling,
     {},
     "Choose scales for the variables, the constraints and the objective, and renew them as the iterate moves. Scales "
     "that the problem gives apply either way."},
    {"hessian",
     &Options::hessian,
     {},
     "Where second derivatives come from. auto takes the first of the others that the problem allows. quasi_newton "
     "turns to finite differences to check a solution, and where it is slow."},
    {"quasi_newton_memory",
     &Options::quasi_newton_memory,
     {.greatest = 1000},
     "The steps that the quasi-Newton Hessian remembers."},
    {"check_derivatives",
     &Options::check_derivatives,
     {},
     "Compare the derivatives with finite differences at the start, and refuse the problem if one is wrong."},
    {"paper_least_eigenvalue", &Options::paper_least_eigenvalue, positive,
     "The paper's rho: its shift lifts the reduced Hessian's eigenvalues to this."},
    {"paper_armijo",
     &Options::paper_armijo,
     {.greatest = 0.5},
     "The paper's alpha: the share of the promised decrease that a step must give."},
    {"paper_penalty", &Options::paper_penalty, positive, "The paper's first penalty parameter r."},
    {"paper_penalty_growth",
     &Options::paper_penalty_growth,
     {.least = 1, .least_allowed = true},
     "The factor by which r grows in each iteration."},
    {"paper_damping",
     &Options::paper_damping,
     {.greatest = 1},
     "The share of the way to a bound that the paper's methods go."},
    {"paper_iteration_limit", &Options::paper_iteration_limit, from_zero,
     "The paper's methods stop here or at iteration_limit, whichever is less."},
});

template <typename Value>
std::string range_of(const Range& range) {
  if constexpr (is_number<Value>) {
    std::string text = fmt::format("{} {} {}", std::is_integral_v<Value> ? "an integer" : "a number",
                                   range.least_allowed ? ">=" : ">", range.least);
    return range.greatest < Range{}.greatest ? fmt::format("{} and <= {}", text, range.greatest) : text;
  } else {
    return fmt::format("one of {}", fmt::join(names_of(Value{}), ", "));
  }
}

template <typename Value>
bool is_within(Value value, const Range& range) {
  if constexpr (is_number<Value>) {
    const auto number = static_cast<double>(value);
    return (number > range.least || (range.least_allowed && number == range.least)) && number <= range.greatest;
  } else {
    return static_cast<std::size_t>(value) < names_of(value).size();
  }
}

template <typename Value>
std::string_view name_of(Value value) {
  return is_within(value, {}) ? names_of(value)[static_cast<std::size_t>(value)] : "unknown";
}

template <typename Value>
std::string text_of(Value value) {
  if constexpr (is_number<Value>) {
    return fmt::format("{}", value);
  } else {
    return std::string(name_of(value));
  }
}

template <typename Value>
std::optional<Value> parse(std::string_view text) {
  if constexpr (is_number<Value>) {
    if (text.starts_with('+')) text.remove_prefix(1);
    double number = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
    if (error != std::errc{} || end != text.data() + text.size()) return std::nullopt;
    if (std::is_integral_v<Value> && (number != std::floor(number) || std::abs(number) > 1e18)) return std::nullopt;
    return static_cast<Value>(number);
  } else {
    const Names names = std::is_same_v<Value, bool> ? Names(truth_names) : names_of(Value{});
    const auto found = std::find(names.begin(), names.end(), text);
    if (found == names.end()) return std::nullopt;
    return static_cast<Value>((found - names.begin()) % std::ssize(names_of(Value{})));
  }
}

template <typename Value>
std::string complaint(const Declaration& option, std::string_view value) {
  return fmt::format("option {} is '{}', but must be {}", option.name, value, range_of<Value>(option.range));
}

}  // namespace

std::string_view to_string(Method method) { return name_of(method); }
std::string_view to_string(Step step) { return name_of(step); }
std::string_view to_string(Barrier barrier) { return name_of(barrier); }
std::string_view to_string(HessianSource source) { return name_of(source); }

std::optional<std::string> set_option(Options& options, std::string_view name, std::string_view value) {
  std::vector<std::string> known;
  for (const Declaration& option : declarations) {
    known.emplace_back(option.name);
    if (option.name != name) continue;
    return std::visit(
        [&]<typename Value>(Value Options::*field) -> std::optional<std::string> {
          const std::optional<Value> parsed = parse<Value>(value);
          if (!parsed || !is_within(*parsed, option.range)) return complaint<Value>(option, value);
          options.*field = *parsed;
          return std::nullopt;
        },
        option.field);
  }
  return fmt::format("there is no option '{}'; the nearest is {}", name, text::nearest(name, known));
}

std::vector<OptionDescription> describe_options(const Options& options) {
  const Options defaults;
  std::vector<OptionDescription> descriptions;
  for (const Declaration& option : declarations) {
    std::visit(
        [&]<typename Value>(Value Options::*field) {
          descriptions.push_back({std::string(option.name), text_of(defaults.*field), range_of<Value>(option.range),
                                  std::string(option.help), text_of(options.*field)});
        },
        option.field);
  }
  return descriptions;
}

std::optional<std::string> find_fault(const Options& options) {
  for (const Declaration& option : declarations) {
    std::optional<std::string> fault = std::visit(
        [&]<typename Value>(Value Options::*field) -> std::optional<std::string> {
          if (is_within(options.*field, option.range)) return std::nullopt;
          return complaint<Value>(option, text_of(options.*field));
        },
        option.field);
    if (fault) return fault;
  }
  if (options.method != Method::primal_dual && options.final_barrier > 0) {
    return fmt::format("method {} has no barrier, so final_barrier must be 0", to_string(options.method));
  }
  if (options.method == Method::paper && options.step == Step::extended) {
    return "method paper runs on step sparse_qr or dense_qr, not on extended";
  }
  if (options.method == Method::paper_newton && options.step != Step::extended && options.step != Step::automatic) {
    return fmt::format("method paper_newton runs on step extended, not on {}", to_string(options.step));
  }
  return std::nullopt;
}

}  // namespace eipa
