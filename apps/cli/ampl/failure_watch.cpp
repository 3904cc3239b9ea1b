#include "cli/ampl/failure_watch.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/team_callback.hpp"
#include "cli/output.hpp"
#include "cli/user_error.hpp"

namespace eipa::apps {

void FailureWatch::note(In x, In values) {
  if (!std::ranges::all_of(values, [](double value) { return std::isfinite(value); }))
    point_.assign(x.begin(), x.end());
}

void FailureWatch::watch(Problem& problem) {
  const auto wrap = [this](std::function<void(In, Out)>& function) {
    function = TeamCallback<void, In, Out>{[this, evaluate = std::move(function)](Team* team, In x, Out values) {
      call_with(team, evaluate, x, values);
      note(x, values);
    }};
  };
  if (problem.objective) {
    problem.objective = TeamCallback<double, In>{[this, objective = std::move(problem.objective)](Team* team, In x) {
      const double value = call_with(team, objective, x);
      note(x, {&value, 1});
      return value;
    }};
    wrap(problem.gradient);
  }
  if (!problem.constraint_bounds.empty()) {
    wrap(problem.constraints);
    wrap(problem.jacobian.values);
  }
  problem.hessian.values = TeamCallback<void, In, double, In, Out>{
      [this, hessian = std::move(problem.hessian.values)](Team* team, In x, double weight, In y, Out values) {
        call_with(team, hessian, x, weight, y, values);
        note(x, values);
      }};
}

void FailureWatch::report(bool halts, Result& result) const {
  const bool is_fatal = result.status == Status::evaluation_error;
  if (point_.empty() || !(halts || is_fatal)) return;
  std::optional<std::string> cause = model_.describe_failure(point_);
  if (const std::string& said = imported_.last_complaint(); !said.empty()) cause = cause ? *cause + "; " + said : said;
  if (!cause) return;
  if (halts && is_fatal) throw UserError(*cause);
  if (is_fatal) result.message += " (" + *cause + ")";
  print_notices({is_fatal ? *cause : *cause + "; the method backed off from that point"});
}

}  // namespace eipa::apps
