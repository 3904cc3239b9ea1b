// The members of StandardForm that tell of a point in the user's own variables, rows and units.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "problem/extra_variables.hpp"
#include "problem/standard_form.hpp"
#include "problem/validation.hpp"

namespace eipa {

double StandardForm::row_violation(const Point& point, int row) const {
  const Bounds range = effective(problem_.constraint_bounds[row]);
  return std::max(range.lower - point.user_constraints[row], point.user_constraints[row] - range.upper);
}

double StandardForm::violation(const Point& point) const {
  return max_blocks(team(), constraints(), [&](Block rows) {
    double worst = 0;
    for (int j = rows.begin; j < rows.end; ++j) worst = std::max(worst, row_violation(point, layout_.rows[j]));
    return worst;
  });
}

std::string StandardForm::worst_rows(const Point& point) const {
  std::vector<double> violations(problem_.constraint_bounds.size());
  if (extra_count(problem_) == 0) {
    for (const int row : layout_.rows) violations[row] = row_violation(point, row);
  } else {
    UserPoint user;
    to_user(point, user);
    std::ranges::copy(model_values(problem_, view(user.x)).violations, violations.begin());
  }
  std::vector<int> rows = layout_.rows;
  const std::ptrdiff_t named = std::min<std::ptrdiff_t>(3, std::ssize(rows));
  std::partial_sort(rows.begin(), rows.begin() + named, rows.end(),
                    [&](int a, int b) { return std::pair(-violations[a], a) < std::pair(-violations[b], b); });
  std::string text;
  for (int k = 0; k < named && violations[rows[k]] > 0 && violations[rows[k]] >= 1e-6 * violations[rows[0]]; ++k)
    text +=
        fmt::format("{}{} by {:.3g}", k > 0 ? ", " : "", describe_constraint(problem_, rows[k]), violations[rows[k]]);
  return text;
}

void StandardForm::to_user(const Point& point, UserPoint& user) const {
  copy(team(), user_x_, user.x);
  unscale(point.x, user.x);
  set_zero(team(), user.y, std::ssize(problem_.constraint_bounds));
  for_blocks(team(), constraints(), [&](Block rows) {
    for (int j = rows.begin; j < rows.end; ++j)
      user.y[layout_.rows[j]] = point.y[j] * scaling_.rows[j] / scaling_.objective;
  });
  set_zero(team(), user.zl, user.x.size());
  set_zero(team(), user.zu, user.x.size());
  for_blocks(team(), first_slack_bound(), [&](Block part) {
    for (int b = part.begin; b < part.end; ++b) {
      const int i = bounds_.variable(b);
      (bounds_.is_lower(b) ? user.zl : user.zu)[layout_.variables[i]] =
          point.z[b] / (scaling_.objective * scaling_.typical_x[i]);
    }
  });
  user.stationarity = std::numeric_limits<double>::quiet_NaN();
}

double StandardForm::complementarity(const UserPoint& user, const Vector& constraints, const Vector& typical_x) const {
  double largest = 0;
  const auto include = [&](double multiplier, double distance) {
    if (distance > 0 && distance < inf) largest = std::max(largest, std::abs(multiplier) * distance);
  };
  for (const int j : layout_.variables) {
    include(user.zl[j], user.x[j] - variable_range(problem_, j).lower);
    include(user.zu[j], variable_range(problem_, j).upper - user.x[j]);
  }
  Vector terms = constraints.cwiseAbs();
  for (const int k : layout_.jacobian.source) {
    if (k < 0) continue;
    const auto [row, column] = problem_.jacobian.pattern[k];
    terms[row] += std::abs(user_jacobian_[k]) * typical_x[column];
  }
  for (const int row : layout_.slack_rows) {
    const int i = layout_.rows[row];
    const double distance =
        user.y[i] > 0 ? row_range(row).upper - constraints[i] : constraints[i] - row_range(row).lower;
    include(user.y[i], distance - row_rounding * terms[i]);
  }
  return largest;
}

void StandardForm::write_answer(const Point& point, Answer& answer) const {
  to_user(point, answer.point);
  copy(team(), point.user_constraints, answer.constraints);
  assign(team(), answer.sizes, user_x_.cwiseAbs());
  for_blocks(team(), first_slack(), [&](Block block) {
    for (int i = block.begin; i < block.end; ++i)
      answer.sizes[layout_.variables[i]] = std::max(std::abs(point.x[i]), least_magnitudes_[i]) * scaling_.typical_x[i];
  });
  answer.objective = point.user_objective;
  answer.violation = violation(point);
  if (extra_count(problem_) == 0) return;
  const ModelValues values = model_values(problem_, view(answer.point.x));
  settle_extra_variables(problem_, Out(answer.point.x.data(), answer.point.x.size()));
  answer.constraints.setZero();
  std::ranges::copy(values.constraints, answer.constraints.data());
  answer.objective = values.objective;
  answer.violation = values.violation;
}

void StandardForm::measure_stationarity(UserPoint& user) {
  if (!has_gradients_ || user_x_ != user.x) call_gradients(user.x);
  Scratch::Loan residual = scratch_.lend(sense() * user_gradient_ - user.zl + user.zu);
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
    // Differences cannot move it, and with a part of its equation missing there is nothing true to balance.
    if (callbacks_.takes_differences()) {
      user.zl[j] = user.zu[j] = std::numeric_limits<double>::quiet_NaN();
    } else {
      (residual[j] > 0 ? user.zl : user.zu)[j] = std::abs(residual[j]);
    }
    residual[j] = 0;
  }
  user.stationarity = max_norm(residual);
}

}  // namespace eipa
