#include "solver/verification.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "method/certification.hpp"
#include "solver/attempts.hpp"

namespace eipa {

std::optional<std::string> find_point_fault(const Problem& problem, const std::vector<double>& x,
                                            const Multipliers& multipliers) {
  if (x.size() != problem.start.size())
    return fmt::format("x has {} entries, but the problem has {} variables", x.size(), problem.start.size());
  const std::size_t m = problem.constraint_bounds.size();
  if (!multipliers.y.empty() && multipliers.y.size() != m)
    return fmt::format("y has {} entries, but the problem has {} constraints", multipliers.y.size(), m);
  for (const auto& [name, z] : {std::pair("zl", &multipliers.zl), std::pair("zu", &multipliers.zu)}) {
    if (!z->empty() && z->size() != x.size())
      return fmt::format("{} has {} entries, but the problem has {} variables", name, z->size(), x.size());
    for (Index j = 0; j < std::ssize(*z); ++j) {
      // A fixed variable's multiplier is infinite where its derivative is, and no check reads it.
      if (!std::isfinite((*z)[j]) && !is_one_value(variable_range(problem, j)))
        return fmt::format("{} is {} for {}", name, (*z)[j], describe_variable(problem, j));
    }
  }
  const auto is_finite = [](double value) { return std::isfinite(value); };
  if (const auto bad = std::ranges::find_if_not(x, is_finite); bad != x.end())
    return fmt::format("x is {} for {}", *bad, describe_variable(problem, bad - x.begin()));
  if (const auto bad = std::ranges::find_if_not(multipliers.y, is_finite); bad != multipliers.y.end())
    return fmt::format("y is {} for {}", *bad, describe_constraint(problem, bad - multipliers.y.begin()));
  return std::nullopt;
}

void take_multipliers_of_solve(Workspace& workspace, Options options, Context& context, UserPoint& point) {
  constexpr Index most_iterations = 100;
  options.iteration_limit = std::min(options.iteration_limit, most_iterations);
  options.attempt_limit = 1;
  Monitor monitor(workspace.form, options, context, nullptr);
  Outcome outcome = run_primal_dual_from(point, workspace, options, monitor, context);
  if (outcome.status != Status::solved && outcome.status != Status::acceptable) return;
  outcome.answer->point.x = point.x;
  point = std::move(outcome.answer->point);
}

Verification verify_point(Workspace& workspace, const UserPoint& point, const Options& options, Context& context) {
  // The units that a solve would start with condition the linear algebra. The form has some even if that start fails.
  StandardForm& form = workspace.form;
  const UserPoint start = start_of(form.problem());
  const StartRules rules{.pushes = cold_pushes(options)};
  Iterate unused;
  Units(form, start, rules).start(start, rules, options.scaling, unused);
  certificate::Conditioning conditioning = conditioning_of(form, workspace.newton);
  for (int j = 0; j < form.first_slack(); ++j)
    conditioning.typical_x[j] = std::max(conditioning.typical_x[j], std::abs(point.x[form.selection().variables[j]]));

  const auto check = [&](const Tolerances& tolerances) {
    return certificate::check_optimality(form.functions(), conditioning, point,
                                         {tolerances, options.final_barrier, true}, context.interruption);
  };
  certificate::Findings findings = check(strict_tolerances(options));
  Outcome outcome = solved();
  if (!findings.holds()) {
    outcome = acceptable(findings.shortfall());
    findings = check(acceptable_tolerances(options));
  }
  if (!findings.holds()) outcome = {Status::no_progress, findings.shortfall()};
  if (!findings.holds() && context.interruption.is_due())
    outcome = {context.interruption.is_asked_for() ? Status::stopped : Status::time_limit, "the checks were cut short"};
  return {.status = outcome.status,
          .message = std::move(outcome.message),
          .checks = std::move(findings.checks),
          .objective = findings.objective,
          .objective_error = findings.objective_error,
          .violation = findings.violation,
          .stationarity = findings.stationarity,
          .complementarity = findings.complementarity};
}

}  // namespace eipa
