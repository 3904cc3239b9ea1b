#include "problem/standard_form.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/wording.hpp"
#include "problem/extra_variables.hpp"
#include "problem/validation.hpp"

namespace eipa {
namespace {

/// What a push is a share of: the bound, within this range.
using PushedMagnitude = Bounds;

double push_inside(double value, Bounds range, PushedMagnitude size, Push push, bool keep_interior) {
  const auto [lower, upper] = range;
  if (keep_interior && lower < value && value < upper) return value;
  const double most = push.of_range * (upper - lower);
  const auto distance = [&](double bound) {
    return std::min(push.of_magnitude * std::min(std::max(size.lower, std::abs(bound)), size.upper), most);
  };
  if (lower > -inf) value = std::max(value, lower + distance(lower));
  if (upper < inf) value = std::min(value, upper - distance(upper));
  if (value <= lower) return std::nextafter(lower, inf);
  return value < upper ? value : std::nextafter(upper, -inf);
}

double users_unit(const Problem& problem, int variable) {
  const std::vector<double>& factors = problem.scales.variables;
  return factors.empty() || factors[variable] == 0 ? 1 : 1 / factors[variable];
}

}  // namespace

StandardForm::StandardForm(const Problem& problem, const HessianPlan& plan, Context& context)
    : problem_(problem), scratch_(context.scratch), functions_(problem, plan, context) {}

void StandardForm::set_units(Scaling scaling, const Vector& least_magnitudes) {
  scaling_ = std::move(scaling);
  forget_constants();
  least_magnitudes_.setZero(variables());
  least_magnitudes_.head(first_slack()) = least_magnitudes.cwiseQuotient(scaling_.typical_x);
}

Vector StandardForm::units() const {
  Vector units(variables());
  units.head(first_slack()) = scaling_.typical_x;
  units.tail(variables() - first_slack()) = scaling_.rows(layout_.slack_rows).cwiseInverse();
  return units;
}

void StandardForm::scale_bounds() {
  loaded_.resize(0);
  lower_.resize(variables());
  upper_.resize(variables());
  rounded_.clear();
  for (int i = 0; i < first_slack(); ++i) {
    const auto [lower, upper] = user_range(i);
    const double size = scaling_.typical_x[i];
    lower_[i] = size == 1 ? lower : lower / size;
    upper_[i] = size == 1 ? upper : upper / size;
    if (size != 1 && (size * lower_[i] != lower || size * upper_[i] != upper || size * (start_[i] / size) != start_[i]))
      rounded_.push_back(i);
  }
  for (int i = first_slack(); i < variables(); ++i) {
    const int row = layout_.slack_rows[i - first_slack()];
    lower_[i] = scaling_.rows[row] * row_range(row).lower;
    upper_[i] = scaling_.rows[row] * row_range(row).upper;
  }
  bounds_ =
      BoundSet(lower_, upper_, team(), final_barrier_ > 0 ? 0 : barrier_damping);  // it would bend the central path
}

bool StandardForm::start(const UserPoint& from, const StartRules& rules, Iterate& point) {
  final_barrier_ = rules.final_barrier;
  has_gradients_ = false;
  gradient_constancy_ = Constancy(problem_.structure.objective <= FunctionKind::linear);
  jacobian_constancy_ = Constancy(kind_of_rows_ <= FunctionKind::linear);
  forget_constants();
  hessian_.restart(rules.quasi_newton_memory);
  user_x_.resize(std::ssize(problem_.start));
  for (int j = 0; j < user_x_.size(); ++j) user_x_[j] = variable_range(problem_, j).lower;  // stays only if fixed
  targets_.resize(constraints());
  for (int j = 0; j < constraints(); ++j) targets_[j] = row_range(j).lower;
  for (const int row : layout_.slack_rows) targets_[row] = 0;
  start_.resize(first_slack());
  for (int i = 0; i < first_slack(); ++i)
    start_[i] = std::clamp(from.x[layout_.variables[i]], user_range(i).lower, user_range(i).upper);
  scale_bounds();

  point.x.setZero(variables());
  for (int i = 0; i < first_slack(); ++i) {
    PushedMagnitude size{1, rules.push_limits.size() > 0 ? rules.push_limits[i] / scaling_.typical_x[i] : inf};
    if (rules.pushes.variables.is_absolute)
      size = {users_unit(problem_, layout_.variables[i]) / scaling_.typical_x[i], inf};
    point.x[i] = push_inside(start_[i] / scaling_.typical_x[i], {lower_[i], upper_[i]}, size, rules.pushes.variables,
                             rules.keep_interior);
  }
  exact_extras_ = rules.resets_extras ? count_free_extras(problem_) : 0;
  reset_extra_variables(point);
  if (!evaluate_functions(point) || !evaluate_gradients(point)) return false;
  complete_start(from, rules, point);
  return true;
}

void StandardForm::complete_start(const UserPoint& from, const StartRules& rules, Iterate& point) {
  growth_.resize(0);
  bounds_.weigh(scratch_.lend(Vector::Ones(variables())));
  place_slacks(rules, point);
  scale_functions(point);
  bounds_.distances(point.x, point.distance);
  take_multipliers(from, rules.pushes.least_multiplier, point);
  update_lagrangian_gradient(point);
}

Scratch::Loan StandardForm::row_terms(const Iterate& point, const Vector& typical_x) const {
  Scratch::Loan terms = scratch_.lend(constraints());
  for (int j = 0; j < constraints(); ++j) terms[j] = row_terms(point, typical_x, j);
  return terms;
}

void StandardForm::rescale(Scaling scaling, Iterate& point) {
  std::swap(scaling, scaling_);
  forget_constants();
  const Vector growth = scaling_.typical_x.cwiseQuotient(scaling.typical_x);
  least_magnitudes_.head(first_slack()).array() /= growth.array();
  for (int i = first_slack() - exact_extras_; i < first_slack(); ++i)
    least_magnitudes_[i] = std::min(least_magnitudes_[i], 1.0);
  hessian_.rescale(growth, scaling_.objective / scaling.objective);
  scale_bounds();
  if (growth_.size() == 0) growth_.setOnes(variables());
  growth_.head(first_slack()).array() *= growth.array();
  growth_.tail(variables() - first_slack()).array() *=
      scaling.rows(layout_.slack_rows).array() / scaling_.rows(layout_.slack_rows).array();
  bounds_.weigh(growth_);
  convert(scaling, point);
  point.gradient.head(first_slack()).array() *= scaling_.objective / scaling.objective * growth.array();
  const Pattern& pattern = jacobian_pattern();
  for (int j = 0; j < constraints(); ++j) {
    for (int k = pattern.start[j]; k < pattern.start[j + 1] && pattern.row[k] < first_slack(); ++k) {
      point.jacobian[k] *= scaling_.rows[j] / scaling.rows[j] * growth[pattern.row[k]];
    }
  }
  update_lagrangian_gradient(point);
}

void StandardForm::convert(const Scaling& from, Point& point) const {
  const double objective = scaling_.objective / from.objective;
  const Vector rows = scaling_.rows.cwiseQuotient(from.rows);
  Vector factors(variables());
  factors.head(first_slack()) = from.typical_x.cwiseQuotient(scaling_.typical_x);
  factors.tail(variables() - first_slack()) = rows(layout_.slack_rows);
  point.x.array() *= factors.array();
  point.y.array() *= objective / rows.array();
  for (int b = 0; b < bounds_.size(); ++b) {
    point.distance[b] *= factors[bounds_.variable(b)];
    point.z[b] *= objective / factors[bounds_.variable(b)];
  }
  scale_functions(point);
}

void StandardForm::take_multipliers(const UserPoint& from, double least, Point& point) const {
  point.y.setZero(constraints());
  for (int j = 0; j < constraints() && from.y.size() > 0; ++j) {
    point.y[j] = from.y[layout_.rows[j]] * scaling_.objective / scaling_.rows[j];
  }
  point.z.setZero(bounds_.size());
  for (int b = 0; b < bounds_.size(); ++b) {
    const int i = bounds_.variable(b);
    const Vector& given = bounds_.is_lower(b) ? from.zl : from.zu;
    if (i >= first_slack()) {
      const int row = layout_.slack_rows[i - first_slack()];
      point.z[b] =
          std::max(least * scaling_.objective / scaling_.rows[row], (bounds_.is_lower(b) ? -1 : 1) * point.y[row]);
    } else {
      const double z = given.size() > 0 ? given[layout_.variables[i]] : 0;
      point.z[b] = std::max(least, z) * scaling_.objective * scaling_.typical_x[i];
    }
  }
}

void StandardForm::place_slacks(const StartRules& rules, Point& point) {
  for (int i = first_slack(); i < variables(); ++i) {
    const int row = layout_.slack_rows[i - first_slack()];
    point.x[i] = push_inside(scaling_.rows[row] * row_value(point, row), {lower_[i], upper_[i]}, {1, inf},
                             rules.pushes.slacks, rules.keep_interior);
  }
}

void StandardForm::unscale(const Vector& x, Vector& user_x) const {
  for_blocks(team(), first_slack(), [&](Block block) {
    for (int i = block.begin; i < block.end; ++i) user_x[layout_.variables[i]] = scaling_.typical_x[i] * x[i];
  });
  for (const int i : rounded_) {  // rounding must neither move the start nor cross a bound
    double& value = user_x[layout_.variables[i]];
    if (x[i] == start_[i] / scaling_.typical_x[i]) {
      value = start_[i];
    } else if (lower_[i] <= x[i] && x[i] <= upper_[i]) {  // as it is but in the paper's search
      value = std::clamp(value, user_range(i).lower, user_range(i).upper);
    }
  }
}

void StandardForm::load(const Vector& x) {
  if (are_identical(team(), loaded_, x)) return;  // the functions, gradients and Hessian follow each other
  unscale(x, user_x_);
  copy(team(), x, loaded_);
  has_gradients_ = false;
}

void StandardForm::reset_extra_variables(Point& point) {
  const int extras = exact_extras_;
  if (extras == 0 || !all_finite(point.x)) return;
  load(point.x);
  Vector exact = user_x_;
  {
    const Stopwatch::Scope scope = callbacks_.together();
    settle_extra_variables(problem_, Out(exact.data(), exact.size()));
  }
  point.x.segment(first_slack() - extras, extras) = exact.tail(extras).cwiseQuotient(scaling_.typical_x.tail(extras));
}

// The extra rows are triangular in the extra variables, so this substitutes backwards.
void StandardForm::reset_extra_multipliers(Iterate& point) const {
  const Pattern& pattern = jacobian_pattern();
  for (int k = 1; k <= exact_extras_; ++k) {
    const int row = constraints() - k;
    const int last = pattern.start[row + 1] - 1;  // the entry of its own variable
    const double change = -point.lagrangian_gradient[pattern.row[last]] / point.jacobian[last];
    point.y[row] += change;
    for (int at = pattern.start[row]; at <= last; ++at)
      point.lagrangian_gradient[pattern.row[at]] += change * point.jacobian[at];
  }
}

bool StandardForm::evaluate_functions(Point& point) {
  if (!all_finite(team(), point.x)) {
    failure_ = "the step overflowed";
    return false;
  }
  load(point.x);
  ++points_evaluated_;
  {
    const Stopwatch::Scope scope = callbacks_.together();
    point.user_objective = callbacks_.objective(user_x_);
    if (std::isfinite(point.user_objective)) callbacks_.constraints(user_x_, point.user_constraints);
  }
  if (!std::isfinite(point.user_objective)) {
    failure_ = fmt::format("the objective is {}", printable(point.user_objective));
    return false;
  }
  if (scale_functions(point)) return true;
  const int row = *std::max_element(layout_.rows.begin(), layout_.rows.end(), [&](int a, int b) {
    return std::isfinite(point.user_constraints[a]) && !std::isfinite(point.user_constraints[b]);
  });
  failure_ = fmt::format("{} is {}", describe_constraint(problem_, row), printable(point.user_constraints[row]));
  return false;
}

bool StandardForm::scale_functions(Point& point) const {
  point.f = sense() * scaling_.objective * point.user_objective;
  point.h.resize(constraints());
  const std::vector<int>& slack_rows = layout_.slack_rows;
  return all_blocks(team(), constraints(), [&](Block rows) {
    for (int j = rows.begin; j < rows.end; ++j) point.h[j] = scaling_.rows[j] * (row_value(point, j) - targets_[j]);
    for (auto row = std::ranges::lower_bound(slack_rows, rows.begin); row != slack_rows.end() && *row < rows.end; ++row)
      point.h[*row] -= point.x[first_slack() + (row - slack_rows.begin())];
    return all_finite(rows(point.h));
  });
}

void StandardForm::for_one_sided_slacks(const auto& visit) const {
  const int first = first_slack_bound();
  for_blocks(team(), bounds_.size() - first, [&](Block part) {
    for (int b = first + part.begin; b < first + part.end; ++b) {
      if (bounds_.damping_weights()[b] > 0) visit(b, layout_.slack_rows[bounds_.variable(b) - first_slack()]);
    }
  });
}

void StandardForm::relax_slacks(Point& point) const {
  for_one_sided_slacks([&](int b, int row) {
    double& excess = point.h[row];
    if ((excess > 0) != bounds_.is_lower(b)) return;
    point.x[bounds_.variable(b)] += excess;
    point.distance[b] += std::abs(excess);
    excess = 0;
  });
}

void StandardForm::raise_inequality_multipliers(Point& point) const {
  for_one_sided_slacks([&](int b, int row) {
    double& y = point.y[row];
    y = bounds_.is_lower(b) ? std::min(y, -point.z[b]) : std::max(y, point.z[b]);
  });
}

}  // namespace eipa
