#pragma once

#include <atomic>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "eipa/export.hpp"
#include "eipa/problem.hpp"

namespace eipa {

/// The iteration. `paper` and `paper_newton` are Algorithms 2 and 1 of the EIPA paper, as published.
enum class Method { primal_dual, paper, paper_newton };

/// How the Newton system of each iteration is solved. In text, `automatic` is spelled `auto`.
enum class Step { automatic, sparse_qr, dense_qr, extended };

/// How the barrier parameter falls.
enum class Barrier { adaptive, monotone };

/// Where the second derivatives come from. `automatic` takes the first of the other three that the problem allows.
enum class HessianSource { automatic, matrix, products, quasi_newton };

[[nodiscard]] EIPA_EXPORT std::string_view to_string(Method method);
[[nodiscard]] EIPA_EXPORT std::string_view to_string(Step step);
[[nodiscard]] EIPA_EXPORT std::string_view to_string(Barrier barrier);
[[nodiscard]] EIPA_EXPORT std::string_view to_string(HessianSource source);

/// What the iteration callback sees, in the user's units. The spans are valid during the call only.
struct Iteration {
  Index number = 0;          ///< 0 is the start. The start of a later attempt repeats the last number.
  bool restoration = false;  ///< The solver is reducing the violation alone.
  In x{};
  In y{};
  In zl{};
  In zu{};
  double objective = 0;
  double violation = 0;
  double stationarity = 0;
  double barrier = 0;      ///< The barrier parameter of the step that led here.
  double shift = 0;        ///< What that step added to the Hessian's diagonal.
  double step_length = 0;  ///< The multiple of that step that was taken. It is mostly at most 1.
  Index cg_products = 0;   ///< The products that it cost.

  double dual_step_length = 0;  ///< The fraction of their step that the bounds' multipliers took.
  Index trials = 0;             ///< The points that were tried on the way here, this one included.
};

/// The settings of a solve. `eipa options` and `describe_options()` explain each and give its range.
/// Designated initialisers must follow this order, which later releases keep.
struct Options {
  double tolerance = 1e-8;
  Index iteration_limit = 3000;
  double time_limit = inf;
  Method method = Method::primal_dual;
  Step step = Step::automatic;
  Index threads = 1;  ///< 0 leaves their number to the solver.

  double violation_tolerance = 1e-4;
  double stationarity_tolerance = 1;
  double complementarity_tolerance = 1e-4;
  double acceptable_tolerance = 1e-6;
  Index acceptable_iterations = 15;

  Barrier barrier = Barrier::adaptive;
  double initial_barrier = 0.1;
  double bound_push = 0.01;
  bool scaling = true;

  HessianSource hessian = HessianSource::automatic;
  Index quasi_newton_memory = 20;
  bool check_derivatives = false;

  double paper_least_eigenvalue = 1e-8;
  double paper_armijo = 1e-4;
  double paper_penalty = 1;
  double paper_penalty_growth = 10;
  double paper_damping = 0.99;
  Index paper_iteration_limit = 500;

  /// Receives the log, a line at a time and without the newline. With no sink the solver is silent.
  std::function<void(std::string_view line)> log{};
  /// Runs at the start and after every iteration. Return false to stop with the best point so far.
  std::function<bool(const Iteration&)> on_iteration{};
  /// Another thread or a signal handler may set this flag to stop the run, even within an iteration.
  const std::atomic<bool>* stop_flag = nullptr;

  /// What `acceptable` asks in the user's units. Each of the first three follows its strict twin while it is 0.
  double acceptable_violation_tolerance = 0;
  double acceptable_stationarity_tolerance = 0;
  double acceptable_complementarity_tolerance = 0;
  double acceptable_objective_change = inf;

  /// The most attempts that the default method makes. With 1 it never starts again.
  Index attempt_limit = 10;

  double final_barrier = 0;         ///< Above 0, the run ends on the central path, short of the optimum.
  double complementarity_goal = 0;  ///< Above 0, a solved run takes a few more steps if its products are larger.
  double divergence_limit = inf;    ///< The run ends once a variable is larger in size.

  /// With `bound_push`, how far a cold and a warm start are moved inside the bounds. 0 leaves one to the others.
  double absolute_bound_push = 0;
  double bound_fraction = 0;
  double slack_push = 0;
  double slack_fraction = 0;
  double warm_bound_push = 0;
  double warm_bound_fraction = 0;
  double warm_slack_push = 0;
  double warm_slack_fraction = 0;
  double warm_multiplier_push = 0;

  double cpu_time_limit = inf;  ///< In seconds of the whole process, on all its threads.
  bool presolve = true;
};

/// Sets one option from text, as in `set_option(options, "step", "sparse_qr")`.
/// Returns what was wrong, if anything; the options are then unchanged.
[[nodiscard]] EIPA_EXPORT std::optional<std::string> set_option(Options& options, std::string_view name,
                                                                std::string_view value);

struct OptionDescription {
  std::string name;
  std::string default_value;
  std::string range;  ///< The values that it takes, in words.
  std::string help;
  std::string value{};  ///< In the options that were described, as `set_option` takes it.
};

/// Every option that `set_option` knows.
[[nodiscard]] EIPA_EXPORT std::vector<OptionDescription> describe_options(const Options& options = {});

}  // namespace eipa
