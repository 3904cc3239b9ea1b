#include "method/divergence.hpp"

#include <fmt/core.h>

namespace eipa {

std::optional<Outcome> check_divergence(const StandardForm& form, const Iterate& point, const Monitor& monitor,
                                        const Options& options) {
  constexpr double far = 1e20;
  constexpr double very_low = -1e10;  // a point far out with a higher objective may be nearing a finite infimum
  const double objective = point.f / form.objective_scale();
  const bool is_far = max_norm(point.x.head(form.first_slack())) >= far;
  if (!is_far && objective > -far) return std::nullopt;

  // So far out, rounding alone violates the constraints; they must hold beside the size of their terms.
  Vector terms = Vector::Zero(form.constraints());
  add_transposed_product(form.jacobian_pattern(), point.jacobian.cwiseAbs(), point.x.cwiseAbs(), terms);
  const bool holds = (point.h.array().abs() <= options.tolerance * (1 + terms.array())).all();
  if (holds && monitor.has_seen_feasible_point() && objective <= very_low) {
    return Outcome{Status::unbounded,
                   fmt::format("the objective reached {:.3g} along feasible points", point.user_objective)};
  }
  if (!is_far) return std::nullopt;
  return Outcome{Status::no_progress, "the iterates diverge, but not along feasible points of falling objective"};
}

}  // namespace eipa
