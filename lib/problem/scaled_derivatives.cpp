// The standard form's gradients and Hessians.

#include <fmt/format.h>

#include <cmath>

#include "base/wording.hpp"
#include "problem/standard_form.hpp"
#include "problem/validation.hpp"

namespace eipa {

std::optional<bool> StandardForm::declares_linear_rows() const {
  if (kind_of_rows_ <= FunctionKind::linear) return true;
  const bool has_fixed_variables = first_slack() < std::ssize(problem_.start);  // x·y is linear once y is fixed
  return kind_of_rows_ == FunctionKind::unknown || has_fixed_variables ? std::nullopt : std::optional(false);
}

void StandardForm::call_gradients(const Vector& user_x) {
  has_gradients_ = false;
  {
    const Stopwatch::Scope scope = callbacks_.together();
    if (!gradient_constancy_.is_confirmed()) callbacks_.gradient(user_x, user_gradient_);
    if (!jacobian_constancy_.is_confirmed()) callbacks_.jacobian(user_x, user_jacobian_);
  }
  gradient_constancy_.observe(user_x, user_gradient_);
  if (jacobian_constancy_.is_confirmed()) return;
  layout_.jacobian.merge_repeats(user_jacobian_);
  layout_.sum_fixed_terms(problem_, user_x, user_jacobian_, fixed_terms_);
  jacobian_constancy_.observe(user_x, user_jacobian_);
}

bool StandardForm::evaluate_gradients(Iterate& point) {
  load(point.x);
  call_gradients(user_x_);
  has_gradients_ = true;
  return scale_gradients(point);
}

bool StandardForm::evaluate_lagrangian_gradient(Iterate& point) {
  if (!evaluate_gradients(point)) return false;
  update_lagrangian_gradient(point);
  return true;
}

bool StandardForm::scale_gradients(Iterate& point) {
  point.gradient.resize(variables());
  const double objective = sense() * scaling_.objective;
  const bool is_gradient_finite = all_blocks(team(), variables(), [&](Block block) {
    const Block kept = block.below(first_slack());
    for (int i = kept.begin; i < kept.end; ++i)
      point.gradient[i] = objective * scaling_.typical_x[i] * user_gradient_[layout_.variables[i]];
    block.from(first_slack())(point.gradient).setZero();
    return all_finite(block(point.gradient));
  });
  const Pattern& pattern = jacobian_pattern();
  const std::vector<int>& source = layout_.jacobian.source;
  point.jacobian.resize(pattern.entries());
  const auto scale_rows = [&](Block rows) {
    for (int j = rows.begin; j < rows.end; ++j) {
      const double factor = scaling_.rows[j];
      for (int k = pattern.start[j]; k < pattern.start[j + 1]; ++k) {
        const bool is_slack = source[k] < 0;
        point.jacobian[k] = is_slack ? -1 : user_jacobian_[source[k]] * (factor * scaling_.typical_x[pattern.row[k]]);
      }
    }
    return all_finite(pattern.entries_of(rows)(point.jacobian));
  };
  if (point.constant_jacobian_in == units_version_ || all_blocks(team(), pattern.column_blocks(), scale_rows)) {
    point.constant_jacobian_in = jacobian_constancy_.is_confirmed() ? units_version_ : 0;
    if (is_gradient_finite) return true;
  }

  failure_ = "the Jacobian overflowed";
  for (const int j : layout_.variables) {
    if (std::isfinite(user_gradient_[j])) continue;
    failure_ = fmt::format("the objective's gradient is {} for {}", printable(user_gradient_[j]),
                           describe_variable(problem_, j));
    return false;
  }
  if (const std::optional<int> k = layout_.jacobian.find_culprit(user_jacobian_)) {
    const auto [row, column] = problem_.jacobian.pattern[*k];
    failure_ = fmt::format("the Jacobian is {} for {} and {}", printable(user_jacobian_[*k]),
                           describe_constraint(problem_, row), describe_variable(problem_, column));
  }
  return false;
}

void StandardForm::forget_constants() {
  ++units_version_;
  hessian_constancy_ = Constancy(problem_.structure.objective <= FunctionKind::quadratic &&
                                 kind_of_rows_ <= FunctionKind::linear && has_hessian_entries());
}

bool StandardForm::evaluate_hessian(Iterate& point) {
  if (!has_exact_hessian()) {
    hessian_.approximate(point);
  } else if (hessian_constancy_.is_confirmed()) {
    copy(team(), constant_hessian_, point.hessian.values);
  } else {
    if (!evaluate_true_hessian(point.x, 1, point.y, point.hessian)) return false;
    if (!hessian_constancy_.is_declared()) return true;
    hessian_constancy_.observe(user_x_, point.hessian.values);
    if (hessian_constancy_.is_confirmed()) constant_hessian_ = point.hessian.values;
  }
  return true;
}

bool StandardForm::evaluate_exact_hessian(const Vector& x, double weight, const Vector& y, HessianValues& hessian) {
  return has_exact_hessian() && evaluate_true_hessian(x, weight, y, hessian);
}

bool StandardForm::evaluate_true_hessian(const Vector& x, double weight, const Vector& y, HessianValues& hessian) {
  load(x);
  if (user_y_.size() == 0) user_y_.setZero(std::ssize(problem_.constraint_bounds));
  for_blocks(team(), constraints(), [&](Block rows) {
    for (int j = rows.begin; j < rows.end; ++j) user_y_[layout_.rows[j]] = scaling_.rows[j] * y[j];
  });
  return hessian_.evaluate(user_x_, sense() * scaling_.objective * weight, user_y_, scaling_.typical_x, hessian,
                           failure_);
}

void StandardForm::update_lagrangian_gradient(Iterate& point) const {
  copy(team(), point.gradient, point.lagrangian_gradient);
  add_product(jacobian_pattern(), point.jacobian, point.y, point.lagrangian_gradient, &team());
}

}  // namespace eipa
