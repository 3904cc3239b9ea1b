#include "certificate/slack_form.hpp"

#include <cmath>

namespace eipa::certificate {

SlackForm::SlackForm(Functions& functions)
    : functions_(functions),
      sense_(functions.problem.sense == Sense::maximize ? -1 : 1),
      box_{Vector(variables()), Vector(variables())},
      user_x_(std::ssize(problem().start)) {
  for (int j = 0; j < user_x_.size(); ++j) user_x_[j] = variable_range(problem(), j).lower;  // stays only if fixed
  for (int j = 0; j < variables(); ++j) {
    const Bounds range = j < first_slack() ? variable_range(problem(), layout().variables[j])
                                           : row_range(layout().slack_rows[j - first_slack()]);
    box_.lower[j] = range.lower;
    box_.upper[j] = range.upper;
  }
  bounds_ = BoundSet(box_.lower, box_.upper, team(), 0);
  units_.setZero(variables());
  const std::vector<double>& factors = problem().scales.variables;
  for (int j = 0; j < first_slack(); ++j) {
    const double factor = factors.empty() ? 0 : factors[layout().variables[j]];
    units_[j] = factor > 0 ? 1 / factor : 1;
  }
}

Vector SlackForm::magnitudes(const Vector& x) const { return x.cwiseAbs().cwiseMax(units_); }

Vector SlackForm::room(const Vector& x) const { return (x - box_.lower).cwiseMin(box_.upper - x); }

Vector SlackForm::turned_inward(const Vector& x, const Vector& step) const {
  return ((x + step).array() < box_.lower.array() || (x + step).array() > box_.upper.array()).select(-step, step);
}

Eigen::ArrayX<bool> SlackForm::is_in_a_row() const {
  Eigen::ArrayX<bool> occurs = Eigen::ArrayX<bool>::Constant(variables(), false);
  for (const int j : jacobian_pattern().row) occurs[j] = true;
  return occurs;
}

const Vector& SlackForm::to_user(const Vector& x) {
  for_blocks(team(), first_slack(), [&](Block block) {
    for (int j = block.begin; j < block.end; ++j) user_x_[layout().variables[j]] = x[j];
  });
  return user_x_;
}

double SlackForm::objective(const Vector& x) { return sense_ * functions_.callbacks.objective(to_user(x)); }

void SlackForm::row_values(const Vector& x, Vector& values) {
  Vector all;
  functions_.callbacks.constraints(to_user(x), all);
  values = all(layout().rows);
}

bool SlackForm::place(const Vector& user_x, Point& point) {
  point.x.setZero(variables());
  for (int j = 0; j < first_slack(); ++j)
    point.x[j] = std::clamp(user_x[layout().variables[j]], box_.lower[j], box_.upper[j]);
  if (!evaluate(point)) return false;
  for (int j = first_slack(); j < variables(); ++j)
    point.x[j] = std::clamp(row_value(point, layout().slack_rows[j - first_slack()]), box_.lower[j], box_.upper[j]);
  subtract_right_hand_sides(point);
  bounds_.distances(point.x, point.distance);
  return true;
}

bool SlackForm::evaluate(Point& point) {
  if (!all_finite(point.x)) return false;
  point.f = objective(point.x);
  point.user_objective = sense_ * point.f;
  if (!std::isfinite(point.f)) return false;
  functions_.callbacks.constraints(user_x_, point.user_constraints);
  subtract_right_hand_sides(point);
  return all_finite(point.h);
}

void SlackForm::subtract_right_hand_sides(Point& point) const {
  point.h.resize(rows());
  for (int i = 0; i < rows(); ++i) point.h[i] = row_value(point, i) - row_range(i).lower;
  for (int j = first_slack(); j < variables(); ++j) {
    const int row = layout().slack_rows[j - first_slack()];
    point.h[row] = row_value(point, row) - point.x[j];
  }
}

bool SlackForm::differentiate(Iterate& point, Callbacks::Effort effort) {
  Vector values;
  functions_.callbacks.gradient(to_user(point.x), values, effort);
  point.gradient.setZero(variables());
  for (int j = 0; j < first_slack(); ++j) point.gradient[j] = sense_ * values[layout().variables[j]];

  functions_.callbacks.jacobian(user_x_, values, effort);
  const Gathered& gathered = layout().jacobian;
  gathered.merge_repeats(values);
  layout().sum_fixed_terms(problem(), user_x_, values, fixed_terms_);
  point.jacobian.resize(gathered.pattern.entries());
  return all_blocks(team(), point.jacobian.size(),
                    [&](Block block) {
                      for (int k = block.begin; k < block.end; ++k)
                        point.jacobian[k] = gathered.source[k] < 0 ? -1 : values[gathered.source[k]];
                      return all_finite(block(point.jacobian));
                    }) &&
         all_finite(point.gradient);
}

Vector SlackForm::user_multipliers(const Vector& y) const {
  Vector user_y = Vector::Zero(std::ssize(problem().constraint_bounds));
  for (int i = 0; i < rows(); ++i) user_y[layout().rows[i]] = y[i];
  return user_y;
}

bool SlackForm::evaluate_hessian(Iterate& point) {
  std::string unused;
  return functions_.hessian.evaluate(to_user(point.x), sense_, user_multipliers(point.y), Vector::Ones(first_slack()),
                                     point.hessian, unused);
}

Vector SlackForm::gradient_errors(const Vector& y) const {
  Vector errors = Vector::Zero(variables());
  const Vector user_errors = functions_.callbacks.difference_errors(user_multipliers(y));
  errors.head(first_slack()) = user_errors(layout().variables);
  return errors;
}

Vector SlackForm::row_sums(const Vector& jacobian, const Vector& magnitudes) const {
  const Pattern& pattern = jacobian_pattern();
  const int slacks = first_slack();
  Vector sums(rows());
  for_blocks(team(), pattern.column_blocks(), [&](Block block) {
    for (int i = block.begin; i < block.end; ++i) {
      double sum = 0;
      for (int k = pattern.start[i]; k < pattern.start[i + 1] && pattern.row[k] < slacks; ++k)
        sum += std::abs(jacobian[k] * magnitudes[pattern.row[k]]);
      sums[i] = sum;
    }
  });
  return sums;
}

Vector SlackForm::row_terms(const Point& point, const Vector& jacobian) const {
  Vector terms = row_sums(jacobian, point.x);
  if (fixed_terms_.size() > 0) terms += fixed_terms_;
  for (int i = 0; i < rows(); ++i) terms[i] += std::abs(row_value(point, i));
  return terms;
}

std::string SlackForm::describe_variable(int variable) const {
  return variable < first_slack() ? eipa::describe_variable(problem(), layout().variables[variable])
                                  : describe_row(layout().slack_rows[variable - first_slack()]);
}

std::string SlackForm::describe_row(int row) const { return describe_constraint(problem(), layout().rows[row]); }

}  // namespace eipa::certificate
