#include "ipopt/restatement.hpp"

#include <fmt/format.h>

#include <cmath>
#include <vector>

#include "base/range.hpp"

namespace eipa::ipopt {
namespace {

void drop_infinite_bounds(std::vector<Bounds>& ranges, std::string_view kind, const DriverOptions& driver) {
  for (Bounds& range : ranges) {
    if (range.lower == range.upper) continue;
    if (range.lower <= driver.lower_infinity) range.lower = -inf;
    if (range.upper >= driver.upper_infinity) range.upper = inf;
    for (const double bound : {-range.lower, range.upper}) {
      if (!std::isfinite(bound) || bound < infinite_bound) continue;
      throw OptionError(
          fmt::format("{} {} has a bound of size {}, which nlp_lower_bound_inf or nlp_upper_bound_inf makes finite, "
                      "but eipa holds none of {} or more; state it in a larger unit",
                      kind, &range - ranges.data(), bound, infinite_bound));
    }
  }
}

}  // namespace

Scaling restate(Problem& problem, const DriverOptions& driver, const Scaling* given) {
  drop_infinite_bounds(problem.variable_bounds, "variable", driver);
  drop_infinite_bounds(problem.constraint_bounds, "constraint", driver);
  if (driver.difference_gradient) problem.gradient = nullptr;
  if (driver.difference_jacobian) problem.jacobian.values = nullptr;

  Scaling scaling = driver.user_scaling && given != nullptr ? *given : Scaling{};
  scaling.objective *= problem.sense == Sense::maximize ? -driver.objective_scale : driver.objective_scale;
  if (driver.user_scaling && !problem.scales.variables.empty()) {
    double& factor = problem.scales.objective;  // 0 if there is none
    if (factor != 0) scaling.objective *= factor;
    if (factor != 0 || std::abs(scaling.objective) != 1) factor = std::abs(scaling.objective);
  } else {
    const bool are_given = driver.scales_objective && (given != nullptr || !scaling.is_identity());
    problem.scales = are_given ? Scales{std::abs(scaling.objective), scaling.x, scaling.g} : Scales{};
  }
  problem.sense = scaling.objective < 0 ? Sense::maximize : Sense::minimize;
  return scaling;
}

Options options_for(const Problem& problem, const Settings& settings) {
  Options options = settings.options;  // These allow for obj_scaling_factor, which is part of the problem's scale.
  if (problem.scales.objective != 0)
    options.final_barrier /= problem.scales.objective / std::abs(settings.driver.objective_scale);
  return options;
}

}  // namespace eipa::ipopt
