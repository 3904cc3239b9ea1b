#include "solver/attempts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "method/primal_dual.hpp"

namespace eipa {
namespace {

constexpr Index most_attempts = 4;
constexpr double greatest_move = 0.3;  // of each variable's magnitude, in a perturbed start
constexpr double warm_barrier = 1e-6;  // a distance times a multiplier, each at `usual_warm_push`
constexpr double resumed_push = 1e-6;
/// A proof of local infeasibility outweighs a point that is less violated by under this factor.
constexpr double infeasibility_preference = 2;

/// Many starts are symmetric, and Newton's method keeps a symmetry even where no solution has it.
UserPoint perturbed(UserPoint start, const Selection& kept, const Vector& typical_x, std::minstd_rand& random) {
  for (int i = 0; i < typical_x.size(); ++i) {
    start.x[kept.variables[i]] +=
        greatest_move * typical_x[i] * (2.0 * static_cast<double>(random()) / std::minstd_rand::max() - 1);
  }
  return start;
}

class Attempts {
 public:
  Attempts(Workspace& workspace, const Options& options, Monitor& monitor, Context& context, const UserPoint& start)
      : workspace_(workspace),
        options_(options),
        monitor_(monitor),
        context_(context),
        units_(workspace.form, start, {.pushes = cold_pushes(options).at_most(inf)}) {}

  Outcome run(UserPoint start) {
    const Strategy usual = usual_strategy();
    std::string_view how;
    if (start.has_multipliers()) {
      if (is_decided_by(how, start, users_warm_strategy())) return std::move(verdict_);
      start.y = start.zl = start.zu = Vector();
      how = "cold";
    }
    if (is_decided_by(how, start, usual)) return std::move(verdict_);
    const bool has_no_start = verdict_.status == Status::evaluation_error && monitor_.iterations() == 0;
    if (has_no_start || workspace_.form.first_slack() == 0) return std::move(verdict_);

    Strategy cautious = usual;
    cautious.barrier = Barrier::monotone;
    cautious.accelerates = false;
    cautious.prefers_qr = true;
    if (is_decided_by("from the start with cautious steps", start, cautious)) return std::move(verdict_);

    Strategy unscaled = cautious;
    unscaled.feasibility_first = true;
    unscaled.scaling = false;
    if (workspace_.form.constraints() > 0 && attempts_left() > 1 &&
        is_decided_by("from the start, unscaled and feasibility first", start, unscaled)) {
      return std::move(verdict_);
    }
    std::minstd_rand random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp): runs must repeat
    while (attempts_left() > 1 || verdict_.status != Status::iteration_limit) {
      const UserPoint near = perturbed(start, workspace_.form.selection(), units_.typical_x(), random);
      if (is_decided_by("from near the start", near, usual)) return std::move(verdict_);
    }
    Strategy resumed = warm_strategy(warm_barrier, resumed_push);
    resumed.is_last = true;
    has_verdict_ = false;
    is_decided_by("from the most promising point", UserPoint(last_point_.point), resumed);
    return std::move(verdict_);
  }

 private:
  [[nodiscard]] Index attempts_left() const { return most_attempts - monitor_.attempts(); }

  [[nodiscard]] Strategy usual_strategy() const {
    return {.step = options_.step,
            .barrier = options_.barrier,
            .initial_barrier = options_.initial_barrier,
            .pushes = cold_pushes(options_),
            .scaling = options_.scaling,
            // `extended` cannot drop surplus rows, and answers their disagreement with huge multipliers.
            .feasibility_first = workspace_.form.has_surplus_rows() && options_.step == Step::extended};
  }
  [[nodiscard]] Strategy warm_strategy(double barrier, double push) const {
    Strategy warm = usual_strategy();
    warm.initial_barrier = barrier;
    warm.pushes = warm.pushes.at_most(push);
    return warm;
  }
  /// Smaller pushes ask for a start that is disturbed less, so the barrier must not raise its multipliers instead.
  [[nodiscard]] Strategy users_warm_strategy() const {
    Strategy warm = warm_strategy(std::min(warm_barrier, options_.initial_barrier), usual_warm_push);
    warm.pushes = warm_pushes(options_);
    const auto share = [](double push) { return push > 0 ? std::min(push / usual_warm_push, 1.0) : 1; };
    const double nearest = std::min({share(options_.warm_bound_push), share(options_.warm_bound_fraction),
                                     share(options_.warm_slack_push), share(options_.warm_slack_fraction)});
    warm.least_complementarity = nearest * share(options_.warm_multiplier_push);
    return warm;
  }

  /// A tiny start may be a true magnitude or a rounded zero. Newton's step, which hardly depends on the units, tells.
  bool outgrows_units_at_once(const Strategy& strategy) {
    StandardForm& form = workspace_.form;
    Iterate point = point_;
    point.z = point.z.cwiseMax(strategy.initial_barrier * point.distance.cwiseInverse());
    const Vector target = point.z.cwiseProduct(point.distance);
    PrimalDualSystem system(workspace_.newton, form.bounds(), form.variables(), context_.interruption);
    Direction step;
    return form.evaluate_true_hessian(point.x, 1, point.y, point.hessian) && system.linearize(point) &&
           system.solve({.h = point.h, .target = target, .tolerance = correction_accuracy}, step) &&
           units_.grow_to(step.x);
  }

  Outcome attempt(const UserPoint& start, const Strategy& strategy) {
    workspace_.reset(strategy.step, Convexity::shift_hessian, strategy.prefers_qr);
    const StartRules rules{.pushes = strategy.pushes,
                           .quasi_newton_memory = static_cast<int>(options_.quasi_newton_memory),
                           .final_barrier = options_.final_barrier,
                           .resets_extras = strategy.accelerates};
    if (!units_.start(start, rules, strategy.scaling, point_)) return no_value(workspace_.form, " at the start");
    if (monitor_.attempts() == 1 && units_.has_tiny_magnitudes() && outgrows_units_at_once(strategy)) {
      workspace_.reset(strategy.step, Convexity::shift_hessian, strategy.prefers_qr);
      if (!units_.start(start, rules, strategy.scaling, point_)) return no_value(workspace_.form, " at the start");
    }
    State state{workspace_, units_, strategy, options_, monitor_, context_, point_, start.has_multipliers()};
    Outcome outcome = run_attempt(state);
    outcome.needs_confirmation = state.may_be_degenerate() && is_inconclusive(outcome);
    return outcome;
  }

  /// Makes an attempt. True if no other should follow.
  bool is_decided_by(std::string_view how, const UserPoint& start, Strategy strategy) {
    if (!how.empty()) context_.notes.write(fmt::format("{}; trying again {}", last_message_, how));
    monitor_.begin_attempt();
    strategy.is_last |= monitor_.attempts() >= options_.attempt_limit;
    const bool is_last = strategy.is_last || attempts_left() == 0;
    Outcome outcome = attempt(start, strategy);
    if (is_last && outcome.status == Status::iteration_limit && !monitor_.limit_reached())
      outcome.status = Status::no_progress;  // it was slow, and nothing will resume it
    last_message_ = outcome.message;
    for (Outcome* each : {&outcome, &verdict_}) {  // a feasible point, from whichever attempt, refutes `infeasible`
      if (each->status == Status::infeasible && monitor_.has_seen_feasible_point())
        *each = {Status::no_progress, "the iterates left the feasible points and found no way back"};
    }
    if (outcome.status == Status::evaluation_error) {
      if (!has_verdict_ && !unconfirmed_) verdict_ = std::move(outcome);
      return is_last || unconfirmed_.has_value();
    }
    Answer end;
    workspace_.form.write_answer(point_, end);
    if (unconfirmed_) {
      const bool is_better =
          outcome.is_final && outcome.status != Status::infeasible && end.violation <= options_.violation_tolerance &&
          (outcome.status == Status::unbounded ||
           (is_solution(outcome.status) &&
            workspace_.form.sense() * end.objective < workspace_.form.sense() * unconfirmed_->answer->objective));
      if (!is_better) {
        verdict_ = std::move(*unconfirmed_);
        return true;
      }
    }
    if (outcome.is_final) {
      outcome.answer = std::move(end);
      const bool asks_again = outcome.needs_confirmation && !unconfirmed_ && !has_verdict_ && strategy.accelerates &&
                              !is_last && !monitor_.limit_reached();
      if (asks_again) unconfirmed_ = outcome;
      verdict_ = std::move(outcome);
      return !asks_again;
    }

    if (outcome.status == Status::infeasible) outcome.answer = end;
    if (!has_verdict_ || is_more_promising(end, outcome.status)) {
      verdict_ = std::move(outcome);
      last_point_ = std::move(end);
      has_verdict_ = true;
    }
    std::optional<Outcome> limit = monitor_.limit_reached();
    if (limit && (verdict_.status != Status::infeasible || limit->status == Status::stopped)) verdict_ = *limit;
    if (is_last && !limit && attempts_left() > 0) verdict_.message += "; attempt_limit allows no other attempt";
    return is_last || limit.has_value();
  }

  [[nodiscard]] bool is_more_promising(const Answer& end, Status status) const {
    const double feasible = options_.violation_tolerance;
    if (end.violation <= feasible && last_point_.violation <= feasible) {
      return workspace_.form.sense() * end.objective < workspace_.form.sense() * last_point_.objective;
    }
    const auto worth = [](Status of) { return of == Status::infeasible ? infeasibility_preference : 1; };
    return end.violation / worth(status) < last_point_.violation / worth(verdict_.status);
  }

  Workspace& workspace_;
  const Options& options_;
  Monitor& monitor_;
  Context& context_;
  Units units_;
  Iterate point_;
  Outcome verdict_;
  bool has_verdict_ = false;
  std::optional<Outcome> unconfirmed_;
  Answer last_point_;  // of the attempt that gave the verdict
  std::string last_message_;
};

/// For a run that ends during its set-up, so that it has a point to give.
void record_start(StandardForm& form, const Options& options, Monitor& monitor) {
  const Vector ones = Vector::Ones(form.first_slack());
  form.set_units({ones, Vector::Ones(form.constraints())}, ones);
  const UserPoint start = start_of(form.problem());
  const StartRules rules{.pushes = start.has_multipliers() ? warm_pushes(options) : cold_pushes(options)};
  Iterate point;
  if (form.start(start, rules, point))
    monitor.record(point, form.violation(point), std::numeric_limits<double>::quiet_NaN(), {});
}

}  // namespace

Outcome run_primal_dual(Workspace& workspace, const Options& options, Monitor& monitor, Context& context) {
  return run_primal_dual_from(start_of(workspace.form.problem()), workspace, options, monitor, context);
}

Outcome run_primal_dual_from(UserPoint start, Workspace& workspace, const Options& options, Monitor& monitor,
                             Context& context) {
  Outcome outcome;
  try {
    Attempts attempts(workspace, options, monitor, context, start);
    outcome = attempts.run(std::move(start));
  } catch (const Interrupted&) {
    if (!monitor.best()) record_start(workspace.form, options, monitor);
    throw;
  }
  // A point that proves nothing is replaced by a better one.
  const bool is_proof =
      is_solution(outcome.status) || outcome.status == Status::infeasible || outcome.status == Status::unbounded;
  if (outcome.answer && !is_proof && monitor.has_seen_better(*outcome.answer)) outcome.answer.reset();
  return outcome;
}

}  // namespace eipa
