#include "model/standard_form.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "model/validation.hpp"

namespace eipa {
namespace {

constexpr double largest_scaled_gradient = 100;
constexpr double least_scale = 1e-8;

double push_inside(double value, double lower, double upper, const StartRules& rules) {
  if (rules.keep_interior && lower < value && value < upper) return value;
  const double push = rules.bound_push;
  const double width = upper - lower;
  if (lower > -inf) value = std::max(value, lower + push * std::min(std::max(1.0, std::abs(lower)), width));
  if (upper < inf) value = std::min(value, upper - push * std::min(std::max(1.0, std::abs(upper)), width));
  if (value <= lower) return std::nextafter(lower, inf);
  return value < upper ? value : std::nextafter(upper, -inf);
}

double scale_for(double largest_derivative) {
  return std::clamp(largest_scaled_gradient / largest_derivative, least_scale, 1.0);
}

Layout analyze(const Problem& problem, const HessianPlan& plan, Ledger& ledger) {
  const Ledger::Scope scope(ledger, Phase::analysis);
  return {problem, plan};
}

}  // namespace

UserPoint start_of(const Problem& problem) {
  const auto copy = [](const std::vector<double>& v) {
    return Vector(Eigen::Map<const Vector>(v.data(), std::ssize(v)));
  };
  UserPoint start;
  start.x = copy(problem.start);
  start.y = copy(problem.start_multipliers.y);
  start.zl = copy(problem.start_multipliers.zl);
  start.zu = copy(problem.start_multipliers.zu);
  return start;
}

StandardForm::StandardForm(const Problem& problem, const HessianPlan& plan, Ledger& ledger)
    : problem_(problem),
      callbacks_(problem, ledger),
      layout_(analyze(problem, plan, ledger)),
      hessian_(problem, layout_, callbacks_) {}

bool StandardForm::start(const UserPoint& from, const StartRules& rules, Iterate& point) {
  sense_ = problem_.sense == Sense::maximize ? -1 : 1;
  gradients_at_.resize(0);
  hessian_.reset(rules.quasi_newton_memory);
  user_x_.resize(std::ssize(problem_.start));
  for (int j = 0; j < user_x_.size(); ++j) user_x_[j] = variable_range(problem_, j).lower;  // stays only if fixed

  lower_.resize(variables());
  upper_.resize(variables());
  point.x.setZero(variables());
  for (int i = 0; i < first_slack(); ++i) {
    const Bounds range = variable_range(problem_, layout_.variables[i]);
    lower_[i] = range.lower;
    upper_[i] = range.upper;
    point.x[i] = push_inside(from.x[layout_.variables[i]], range.lower, range.upper, rules);
  }
  targets_.resize(constraints());
  for (int j = 0; j < constraints(); ++j) targets_[j] = problem_.constraint_bounds[layout_.rows[j]].lower;
  for (const int row : layout_.slack_rows) targets_[row] = 0;

  objective_scale_ = 1;
  row_scales_.setOnes(constraints());
  if (!evaluate_functions(point) || !evaluate_gradients(point)) return false;
  if (rules.scale) {
    objective_scale_ = scale_for(max_norm(point.gradient));
    const Pattern& pattern = jacobian_pattern();
    for (int j = 0; j < constraints(); ++j) {
      if (pattern.count(j) == 0) continue;
      row_scales_[j] = scale_for(point.jacobian.segment(pattern.start[j], pattern.count(j)).cwiseAbs().maxCoeff());
    }
    scale_gradients(point);
  }
  place_slacks(rules, point);
  scale_functions(point);

  bounds_ = BoundSet(lower_, upper_);
  bounds_.distances(point.x, point.distance);
  take_multipliers(from, point);
  update_lagrangian_gradient(point);
  return true;
}

void StandardForm::take_multipliers(const UserPoint& from, Point& point) const {
  point.y.setZero(constraints());
  for (int j = 0; j < constraints() && from.y.size() > 0; ++j) {
    point.y[j] = from.y[layout_.rows[j]] * objective_scale_ / row_scales_[j];
  }
  point.z.setZero(bounds_.size());
  for (int b = 0; b < bounds_.size(); ++b) {
    const int i = bounds_.variable(b);
    const Vector& given = bounds_.is_lower(b) ? from.zl : from.zu;
    if (i >= first_slack()) {
      const double y = point.y[layout_.slack_rows[i - first_slack()]];
      point.z[b] = std::max(0.0, bounds_.is_lower(b) ? -y : y);
    } else if (given.size() > 0) {
      point.z[b] = std::max(0.0, given[layout_.variables[i]] * objective_scale_);
    }
  }
}

void StandardForm::place_slacks(const StartRules& rules, Point& point) {
  for (int i = first_slack(); i < variables(); ++i) {
    const int row = layout_.slack_rows[i - first_slack()];
    const Bounds range = effective(problem_.constraint_bounds[layout_.rows[row]]);
    const double scale = row_scales_[row];
    lower_[i] = scale * (range.lower - rules.slack_widening);
    upper_[i] = scale * (range.upper + rules.slack_widening);
    point.x[i] = push_inside(scale * point.user_constraints[layout_.rows[row]], lower_[i], upper_[i], rules);
  }
}

void StandardForm::load(const Vector& x) {
  for (int i = 0; i < first_slack(); ++i) user_x_[layout_.variables[i]] = x[i];
}

bool StandardForm::evaluate_functions(Point& point) {
  if (!all_finite(point.x)) {
    failure_ = "the step overflowed";
    return false;
  }
  load(point.x);
  point.user_objective = callbacks_.objective(user_x_);
  if (!std::isfinite(point.user_objective)) {
    failure_ = fmt::format("the objective is {}", point.user_objective);
    return false;
  }
  callbacks_.constraints(user_x_, point.user_constraints);
  scale_functions(point);
  if (all_finite(point.h)) return true;
  const int row = *std::max_element(layout_.rows.begin(), layout_.rows.end(), [&](int a, int b) {
    return std::isfinite(point.user_constraints[a]) && !std::isfinite(point.user_constraints[b]);
  });
  failure_ = fmt::format("{} is {}", describe_constraint(problem_, row), point.user_constraints[row]);
  return false;
}

void StandardForm::scale_functions(Point& point) const {
  point.f = sense_ * objective_scale_ * point.user_objective;
  point.h.resize(constraints());
  for (int j = 0; j < constraints(); ++j) {
    point.h[j] = row_scales_[j] * (point.user_constraints[layout_.rows[j]] - targets_[j]);
  }
  for (int i = first_slack(); i < variables(); ++i) point.h[layout_.slack_rows[i - first_slack()]] -= point.x[i];
}

void StandardForm::relax_slacks(Point& point) const {
  for (int b = bounds_.size() - 1; b >= 0 && bounds_.variable(b) >= first_slack(); --b) {
    double& excess = point.h[layout_.slack_rows[bounds_.variable(b) - first_slack()]];
    if (bounds_.lone()[b] == 0 || (excess > 0) != bounds_.is_lower(b)) continue;
    point.x[bounds_.variable(b)] += excess;
    point.distance[b] += std::abs(excess);
    excess = 0;
  }
}

void StandardForm::call_gradients(const Vector& user_x) {
  gradients_at_.resize(0);
  callbacks_.gradient(user_x, user_gradient_);
  callbacks_.jacobian(user_x, user_jacobian_);
  gradients_at_ = user_x;
}

bool StandardForm::evaluate_gradients(Iterate& point) {
  load(point.x);
  call_gradients(user_x_);
  return scale_gradients(point);
}

bool StandardForm::scale_gradients(Iterate& point) {
  point.gradient.setZero(variables());
  for (int i = 0; i < first_slack(); ++i) {
    point.gradient[i] = sense_ * objective_scale_ * user_gradient_[layout_.variables[i]];
  }
  const Pattern& pattern = jacobian_pattern();
  const std::vector<int>& slots = layout_.jacobian.slot;
  point.jacobian.setZero(pattern.entries());
  for (int k = 0; k < user_jacobian_.size(); ++k) {
    if (slots[k] >= 0) point.jacobian[slots[k]] += user_jacobian_[k];
  }
  for (int j = 0; j < constraints(); ++j) {
    if (row_scales_[j] != 1) point.jacobian.segment(pattern.start[j], pattern.count(j)) *= row_scales_[j];
  }
  for (const int row : layout_.slack_rows) point.jacobian[pattern.start[row + 1] - 1] = -1;
  if (all_finite(point.gradient) && all_finite(point.jacobian)) return true;

  failure_ = "the Jacobian overflowed";
  for (const int j : layout_.variables) {
    if (std::isfinite(user_gradient_[j])) continue;
    failure_ = fmt::format("the objective's gradient is {} for {}", user_gradient_[j], describe_variable(problem_, j));
    return false;
  }
  for (int k = 0; k < user_jacobian_.size(); ++k) {
    if (slots[k] < 0 || std::isfinite(user_jacobian_[k])) continue;
    const auto [row, column] = problem_.jacobian.pattern[k];
    failure_ = fmt::format("the Jacobian is {} for {} and {}", user_jacobian_[k], describe_constraint(problem_, row),
                           describe_variable(problem_, column));
    break;
  }
  return false;
}

bool StandardForm::evaluate_hessian(Iterate& point) {
  if (has_exact_hessian()) return evaluate_exact_hessian(point.x, 1, point.y, point.hessian);
  hessian_.approximate(point);
  return true;
}

bool StandardForm::evaluate_constraint_hessian(const Vector& x, const Vector& y, HessianValues& hessian) {
  return has_exact_hessian() && evaluate_exact_hessian(x, 0, y, hessian);
}

bool StandardForm::evaluate_exact_hessian(const Vector& x, double weight, const Vector& y, HessianValues& hessian) {
  load(x);
  user_y_.setZero(std::ssize(problem_.constraint_bounds));
  for (int j = 0; j < constraints(); ++j) user_y_[layout_.rows[j]] = row_scales_[j] * y[j];
  return hessian_.evaluate(user_x_, sense_ * objective_scale_ * weight, user_y_, hessian, failure_);
}

void StandardForm::update_lagrangian_gradient(Iterate& point) const {
  point.lagrangian_gradient = point.gradient;
  add_product(jacobian_pattern(), point.jacobian, point.y, point.lagrangian_gradient);
}

double StandardForm::breach(const Point& point, int row) const {
  const Bounds range = effective(problem_.constraint_bounds[row]);
  return std::max(range.lower - point.user_constraints[row], point.user_constraints[row] - range.upper);
}

double StandardForm::violation(const Point& point) const {
  double worst = 0;
  for (const int row : layout_.rows) worst = std::max(worst, breach(point, row));
  return worst;
}

std::string StandardForm::worst_rows(const Point& point) const {
  std::vector<int> rows = layout_.rows;
  const std::ptrdiff_t named = std::min<std::ptrdiff_t>(3, std::ssize(rows));
  std::partial_sort(rows.begin(), rows.begin() + named, rows.end(),
                    [&](int a, int b) { return std::pair(-breach(point, a), a) < std::pair(-breach(point, b), b); });
  std::string text;
  for (int k = 0; k < named && breach(point, rows[k]) > 1e-6 * breach(point, rows[0]); ++k) {
    text += fmt::format("{}{} by {:.3g}", k > 0 ? ", " : "", describe_constraint(problem_, rows[k]),
                        breach(point, rows[k]));
  }
  return text;
}

void StandardForm::to_user(const Point& point, UserPoint& user) const {
  user.x = user_x_;
  for (int i = 0; i < first_slack(); ++i) user.x[layout_.variables[i]] = point.x[i];
  user.y.setZero(std::ssize(problem_.constraint_bounds));
  for (int j = 0; j < constraints(); ++j) user.y[layout_.rows[j]] = point.y[j] * row_scales_[j] / objective_scale_;
  user.zl.setZero(user.x.size());
  user.zu.setZero(user.x.size());
  for (int b = 0; b < bounds_.size() && bounds_.variable(b) < first_slack(); ++b) {
    (bounds_.is_lower(b) ? user.zl : user.zu)[layout_.variables[bounds_.variable(b)]] = point.z[b] / objective_scale_;
  }
  user.stationarity = std::numeric_limits<double>::quiet_NaN();
}

void StandardForm::measure_stationarity(UserPoint& user) {
  if (gradients_at_.size() == 0 || gradients_at_ != user.x) call_gradients(user.x);
  Vector residual = sense_ * user_gradient_ - user.zl + user.zu;
  for (int k = 0; k < user_jacobian_.size(); ++k) {
    const auto [row, column] = problem_.jacobian.pattern[k];
    if (user.y[row] != 0) residual[column] += user_jacobian_[k] * user.y[row];
  }
  // A fixed variable's multiplier is whatever balances its equation.
  auto kept = layout_.variables.begin();
  for (int j = 0; j < residual.size(); ++j) {
    if (kept != layout_.variables.end() && *kept == j) {
      ++kept;
      continue;
    }
    (residual[j] > 0 ? user.zl : user.zu)[j] = std::abs(residual[j]);
    residual[j] = 0;
  }
  user.stationarity = max_norm(residual);
}

}  // namespace eipa
