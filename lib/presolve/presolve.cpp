#include "presolve/presolve.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/names.hpp"
#include "base/range.hpp"

namespace eipa {

using presolve::Reduction;

// Differences cannot move a fixed variable, so they would leave its row without a multiplier. And a barrier problem has
// a term for each side, implied or not.
bool Presolve::applies(const Options& options) const {
  const std::vector<FunctionKind>& kinds = given_.structure.constraints;
  return options.presolve && options.method == Method::primal_dual && options.final_barrier == 0 &&
         given_.jacobian.values && (given_.gradient || !given_.objective) &&
         kinds.size() == given_.constraint_bounds.size() &&
         std::ranges::any_of(kinds, [](FunctionKind kind) { return kind <= FunctionKind::linear; });
}

void Presolve::run(const Options& options, Context& context) {
  reduced_ = {};
  if (!applies(options)) return;
  const Stopwatch::Scope scope(context.stopwatch, Phase::analysis);
  Callbacks callbacks(given_, context);
  const Box& box = callbacks.box();
  try {
    linear_ = {given_, to_dense(given_.start).cwiseMax(box.lower).cwiseMin(box.upper), callbacks};
  } catch (const CallbackError&) {
    return;  // The method moves the start off its bounds, where a function may have a value.
  }
  reduced_ = presolve::reduce(given_, linear_, options.violation_tolerance);
  if (reduced_.reductions.empty() && !reduced_.conflict) {
    linear_ = {};
    reduced_ = {};
  }
  if (!is_reduced()) return;

  if (!problem_) problem_ = given_;
  problem_->start = given_.start;
  problem_->variable_bounds = std::move(reduced_.variable_bounds);
  problem_->constraint_bounds = std::move(reduced_.constraint_bounds);
  problem_->start_multipliers = given_.start_multipliers;
  reduce_multipliers(problem_->start_multipliers);
}

std::optional<std::string> Presolve::conflict() const {
  if (!reduced_.conflict) return std::nullopt;
  return fmt::format("{} cannot hold within the bounds{}", describe_constraint(given_, *reduced_.conflict),
                     reduced_.reductions.empty() ? "" : " and those that other linear constraints imply");
}

void Presolve::reduce_multipliers(Multipliers& start) const {
  if (start.y.empty()) return;
  start.zl.resize(given_.start.size());
  start.zu.resize(given_.start.size());
  for (const Reduction& step : reduced_.reductions) {
    const double moved = step.factor * std::exchange(start.y[step.row], 0);
    if (step.kind == Reduction::Kind::parallel) start.y[step.target] += moved;
    if (step.kind == Reduction::Kind::singleton) (moved > 0 ? start.zu : start.zl)[step.target] += std::abs(moved);
  }
}

// Each step keeps ∇f + J'y - zl + zu as it is.
void Presolve::restore_multipliers(UserPoint& point) const {
  if (!is_reduced()) return;
  const auto push = [&](int variable) { return point.zu[variable] - point.zl[variable]; };
  const auto add_push = [&](int variable, double change) {
    const double total = push(variable) + change;
    point.zu[variable] = std::max(total, 0.0);
    point.zl[variable] = std::max(-total, 0.0);
  };
  for (auto k = static_cast<int>(reduced_.reductions.size()); k-- > 0;) {
    const Reduction& step = reduced_.reductions[k];
    // Gives the row more, at the cost of the variables that were fixed after so many reductions.
    const auto add_multiplier = [&](int row, double change, int reductions) {
      point.y[row] += change;
      for (const auto [variable, slope] : linear_.terms(row)) {
        if (change != 0 && reduced_.fixed_after[variable] <= reductions) add_push(variable, -slope * change);
      }
    };
    if (step.kind == Reduction::Kind::singleton) {
      const double upper = step.sets_upper ? std::exchange(point.zu[step.target], 0) : 0;
      const double lower = step.sets_lower ? std::exchange(point.zl[step.target], 0) : 0;
      add_multiplier(step.row, (upper - lower) / step.factor, k);
    } else if (step.kind == Reduction::Kind::parallel) {
      const double moved = point.y[step.target];
      if (!(moved > 0 ? step.sets_upper : step.sets_lower)) continue;
      add_multiplier(step.target, -moved, k);
      add_multiplier(step.row, moved / step.factor, k);
    } else if (step.kind == Reduction::Kind::forcing) {
      double least = 0;  // that lets each of its variables press on the bound that it is on
      for (const auto [variable, slope] : linear_.terms(step.row)) {
        if (reduced_.fixed_after[variable] == k + 1) least = std::max(least, step.factor * push(variable) / slope);
      }
      add_multiplier(step.row, step.factor * least, k + 1);
    }
  }
}

double Presolve::violation(In constraints) const {
  double worst = 0;
  for (const Reduction& step : reduced_.reductions) {
    const auto [lower, upper] = effective(given_.constraint_bounds[step.row]);
    worst = std::max({worst, lower - constraints[step.row], constraints[step.row] - upper});
  }
  return worst;
}

bool Presolve::is_borne_out(In x, In constraints) const {
  const auto is_linear = [&](int row) { return linear_.predicts(row, x, constraints[row]); };
  return (!reduced_.conflict || is_linear(*reduced_.conflict)) &&
         std::ranges::all_of(reduced_.reductions, [&](const Reduction& step) {
           return is_linear(step.row) && (step.kind != Reduction::Kind::parallel || is_linear(step.target));
         });
}

}  // namespace eipa
