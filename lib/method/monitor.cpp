#include "method/monitor.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/source.hpp"

namespace eipa {

Outcome interrupted(const Interruption& interruption, const Options& options) {
  if (interruption.is_asked_for() || !interruption.is_due()) return {Status::stopped, "the run was interrupted"};
  return {Status::time_limit, interruption.is_out_of_wall_time()
                                  ? fmt::format("the time limit of {} s has passed", options.time_limit)
                                  : fmt::format("the limit of {} s of CPU time has passed", options.cpu_time_limit)};
}

Monitor::Monitor(const StandardForm& form, const Options& options, Context& context, Listener listener)
    : form_(form), options_(options), context_(context), listener_(std::move(listener)) {}

void Monitor::record(const Point& point, double violation, double stationarity, const StepRecord& step) {
  if (step.kind != StepKind::start) {
    ++iterations_;
    ++uses_[static_cast<std::size_t>(step.solver)];
  }
  double objective = point.user_objective;
  if (extra_count(form_.problem()) > 0) {  // the best point is the best for the model
    Answer own;
    form_.write_answer(point, own);
    objective = own.objective;
    violation = own.violation;
  }
  const double merit = std::isnan(objective) ? inf : form_.sense() * objective;
  const bool is_best = best_ && is_feasible(best_->violation) ? is_feasible(violation) && merit <= best_merit_
                                                              : !best_ || violation < best_->violation;
  if (is_best) {
    Answer first;  // only this allocates, so a failure leaves no answer half written
    form_.write_answer(point, best_ ? *best_ : first);
    if (!best_) best_ = std::move(first);
    best_merit_ = merit;
  }
  const Index products = context_.counts.cg_products - reported_cg_products_;
  reported_cg_products_ = context_.counts.cg_products;
  const Index points = form_.points_evaluated() - std::exchange(reported_points_, form_.points_evaluated());
  const Index trials = step.kind == StepKind::start ? 0 : points;
  if (listener_ && !listener_({iterations_, point, violation, stationarity, step, products, trials}))
    stop_asked_ = true;
}

bool Monitor::has_seen_better(const Answer& answer) const {
  const double merit = form_.sense() * answer.objective;
  return best_ && is_feasible(best_->violation) && (!is_feasible(answer.violation) || best_merit_ < merit);
}

std::optional<Outcome> Monitor::limit_reached() const {
  if (stop_asked_) return Outcome{Status::stopped, "the iteration callback stopped the run"};
  if (context_.interruption.is_due()) return interrupted(context_.interruption, options_);
  if (iterations_ >= options_.iteration_limit) {
    return Outcome{Status::iteration_limit, fmt::format("the limit of {} iterations is reached", iterations_)};
  }
  return std::nullopt;
}

Step Monitor::most_used_solver() const {
  return static_cast<Step>(std::max_element(uses_.begin(), uses_.end()) - uses_.begin());
}

}  // namespace eipa
