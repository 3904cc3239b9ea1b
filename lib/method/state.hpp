#pragma once

#include <optional>
#include <utility>

#include "method/acceptable_point.hpp"
#include "method/barrier.hpp"
#include "method/kinks.hpp"
#include "method/line_search.hpp"
#include "method/progress.hpp"
#include "method/strategy.hpp"
#include "method/watchdog.hpp"
#include "method/workspace.hpp"
#include "scaling/units.hpp"

namespace eipa {

/// The phases of the loop in primal_dual.cpp. Each returns the one that is to follow.
enum class Next { measure, terminate, review, barrier, direction, search, retry, change_solver, restore, stop };

/// All that the phases of one attempt share.
struct State {
  Workspace& workspace;
  const Units& units;
  const Strategy& strategy;
  const Options& options;
  Monitor& monitor;
  Context& context;
  Iterate& point;
  bool is_warm;  ///< The point came with multipliers.
  StandardForm& form = workspace.form;

  // The point.
  Errors errors{};
  StepRecord last_step{};     ///< How it was reached.
  bool has_searched = false;  ///< By the line search.
  double last_violation = 0;  ///< Before that step, in the user's units.
  bool is_converged = false;  ///< Its residuals are small, and a further step only polishes it.
  int extra_steps = 0;        ///< From such points, for other reasons than their violation.
  Outcome outcome{};          ///< Set with Next::stop.

  // The step.
  BarrierRule barrier{form, options, strategy.barrier};
  double filter_mu = 0;  ///< The barrier parameter for which the filter's entries hold.
  PrimalDualSystem system{workspace.newton, form.bounds(), form.variables(), context.interruption};
  Vector relaxation = Vector::Zero(form.constraints());  ///< The violation that a step leaves in each row.
  double greatest_relaxation = 1e-8;
  Vector excess{};  ///< h beyond them.
  Vector target{};  ///< For each bound's distance·z.
  double accuracy = 0;
  Direction direction{};
  int discarded_directions = 0;  ///< Since the barrier's update.
  double predictor_reach = 1;    ///< The share of the last predictor that the bounds allowed.
  double step_to_bounds = 0;     ///< The longest step that the bounds allow, up to 1.
  LineSearch search{form, system, relaxation, strategy.accelerates, context.interruption};

  // Signs of trouble.
  Watchdog watchdog{};
  AcceptablePoint acceptable{options};
  Kinks kinks{form};
  DivergenceTest divergence{};
  ProgressTest progress{monitor.iterations()};
  bool started_linear = false;
  bool met_huge_multipliers = false;
  int blocked_steps = 0;
  int very_short_steps = 0;                                   ///< Searches in a row, whatever came between them.
  std::optional<Index> last_restored{};                       ///< The iteration at which a restoration last ended.
  bool seeks_feasibility_first = strategy.feasibility_first;  ///< Until there has been a step or a restoration.

  // Of the points that the certificate has refused. The objectives are σf, in the user's units.
  double below_last_refuted = inf;  ///< A refuted point that is not under this is a return to the last.
  int returns = 0;
  double objective_at_last_stall = inf;  ///< When `acceptable_iterations` last ran out.
  int adaptations = 0;
  std::optional<Point> best_refused_point{};  ///< The one whose objective had the least error, which is the next.
  double best_refused_error = inf;

  [[nodiscard]] NewtonRhs rhs() const { return {excess, target, barrier.mu(), accuracy}; }
  [[nodiscard]] bool has_linear_constraints() const { return started_linear && form.has_constant_jacobian(); }
  /// The rows' gradients may be becoming dependent.
  [[nodiscard]] bool may_be_degenerate() const { return met_huge_multipliers && !has_linear_constraints(); }
  /// Also the slacks agree with their rows.
  [[nodiscard]] bool is_feasible(const Errors& at) const {
    return at.infeasibility <= options.tolerance && eipa::is_feasible(at, options);
  }
  [[nodiscard]] bool is_feasible() const { return is_feasible(errors); }
  [[nodiscard]] bool is_nearly_feasible() const { return eipa::is_nearly_feasible(errors, options); }

  void clear_filter_if_mu_changed() {
    if (std::exchange(filter_mu, barrier.mu()) != barrier.mu()) search.clear_filter();
  }

  Next stop(Outcome end) {
    outcome = std::move(end);
    return Next::stop;
  }
  /// The point has moved by something other than a search. The restoration has logged its own steps.
  Next jump(StepKind kind, double mu, double length) {
    const double dual_length = kind == StepKind::jump ? 0 : length;  // that one moves x alone
    last_step = {.kind = kind, .solver = system.kind(), .barrier = mu, .length = length, .dual_length = dual_length};
    has_searched = false;
    search.forget_steps();
    return Next::measure;
  }
  /// Keeps what a later verdict needs of the measured point, and logs it.
  void report() {
    if (eipa::is_feasible(errors, options)) monitor.note_feasible_point();
    met_huge_multipliers |= is_nearly_feasible() && !errors.needs_no_multipliers && has_huge_multipliers(point);
    acceptable.consider(point, errors);
    if (last_step.kind == StepKind::restoration) return;
    monitor.record(point, errors.user_violation, errors.user_stationarity, last_step);
  }
};

}  // namespace eipa
