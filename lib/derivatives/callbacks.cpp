#include "derivatives/callbacks.hpp"

#include <cmath>

#include "base/range.hpp"
#include "base/team_callback.hpp"

namespace eipa {

void multiply_user_hessian(const Problem& problem, const Vector& values, const Vector& v, Vector& product) {
  product.setZero(v.size());
  for (int k = 0; k < values.size(); ++k) {
    const auto [row, column] = problem.hessian.pattern[k];
    if (v[column] != 0) product[row] += values[k] * v[column];
    if (row != column && v[row] != 0) product[column] += values[k] * v[row];
  }
}

void Callbacks::reset() {
  box_.reset();
  of_objective_.reset();
  of_constraints_.reset();
}

const Box& Callbacks::box() {
  if (box_) return *box_;
  Box box{Vector(problem_.start.size()), Vector(problem_.start.size())};
  for (int j = 0; j < box.lower.size(); ++j) {
    const Bounds range = variable_range(problem_, j);
    box.lower[j] = range.lower;
    box.upper[j] = is_one_value(range) ? range.lower : range.upper;
  }
  return box_.emplace(std::move(box));
}

double Callbacks::objective(const Vector& x) {
  if (!problem_.objective) return 0;
  const Stopwatch::Scope scope(context_.stopwatch, Phase::evaluation);
  ++context_.counts.evaluations;
  return guarded("objective", [&] { return call_with(&team(), problem_.objective, view(x)); });
}

void Callbacks::constraints(const Vector& x, Vector& values) {
  const Out out = zeroed(team(), values, problem_.constraint_bounds.size());
  if (out.empty()) return;
  const Stopwatch::Scope scope(context_.stopwatch, Phase::evaluation);
  guarded("constraints", [&] { call_with(&team(), problem_.constraints, view(x), out); });
}

void Callbacks::gradient(const Vector& x, Vector& values, Effort effort) {
  const Out out = zeroed(team(), values, problem_.start.size());
  if (!problem_.objective) return;
  if (!problem_.gradient) {
    if (!of_objective_)
      of_objective_.emplace(1, x.size(), FiniteDifferences::one_full_row(x.size()), context_.interruption);
    const auto function = [this](const Vector& at, Vector& f) { f.setConstant(1, objective(at)); };
    return of_objective_->differentiate(function, box(), x, values, effort);
  }
  const Stopwatch::Scope scope(context_.stopwatch, Phase::evaluation);
  guarded("gradient", [&] { call_with(&team(), problem_.gradient, view(x), out); });
}

void Callbacks::jacobian(const Vector& x, Vector& values, Effort effort) {
  const Out out = zeroed(team(), values, problem_.jacobian.pattern.size());
  if (out.empty()) return;
  if (!problem_.jacobian.values) {
    if (!of_constraints_) {
      of_constraints_.emplace(std::ssize(problem_.constraint_bounds), x.size(), problem_.jacobian.pattern,
                              context_.interruption);
    }
    const auto function = [this](const Vector& at, Vector& c) { constraints(at, c); };
    return of_constraints_->differentiate(function, box(), x, values, effort);
  }
  const Stopwatch::Scope scope(context_.stopwatch, Phase::evaluation);
  guarded("Jacobian", [&] { call_with(&team(), problem_.jacobian.values, view(x), out); });
}

void Callbacks::hessian(const Vector& x, double weight, const Vector& y, Vector& values) {
  const Out out = zeroed(team(), values, problem_.hessian.pattern.size());
  if (out.empty()) return;
  const Stopwatch::Scope scope(context_.stopwatch, Phase::evaluation);
  guarded("Hessian", [&] { call_with(&team(), problem_.hessian.values, view(x), weight, view(y), out); });
}

void Callbacks::hessian_product(const Vector& x, double weight, const Vector& y, const Vector& v, Vector& product) {
  const Out out = zeroed(team(), product, problem_.start.size());
  const Stopwatch::Scope scope(context_.stopwatch, Phase::evaluation);
  guarded("Hessian product", [&] { problem_.hessian.product(view(x), weight, view(y), view(v), out); });
}

Vector Callbacks::difference_errors(const Vector& y) const {
  Vector errors = of_objective_ ? of_objective_->errors() : Vector(Vector::Zero(std::ssize(problem_.start)));
  const Vector entries = of_constraints_ ? of_constraints_->errors() : Vector();
  for (int k = 0; k < entries.size(); ++k) {
    const auto [row, column] = problem_.jacobian.pattern[k];
    if (y[row] != 0) errors[column] += std::abs(y[row]) * entries[k];
  }
  return errors;
}

SplitFunction Callbacks::lagrangian(const Vector& x, double weight, const Vector& y) {
  const bool has_objective = problem_.objective && weight != 0;
  const bool has_rows = !problem_.jacobian.pattern.empty() && max_norm(y) > 0;
  SplitFunction function;
  if ((has_objective && !lacks_gradient()) || (has_rows && !lacks_jacobian())) {
    function.gradient = [this, weight, y](const Vector& at, Vector& sum) {
      given_lagrangian_gradient(at, weight, y, false, sum);
    };
    given_lagrangian_gradient(x, weight, y, true, function.gradient_terms);
  }
  if ((has_objective && lacks_gradient()) || (has_rows && lacks_jacobian())) {
    function.value = [this, weight, y](const Vector& at) { return other_lagrangian(at, weight, y, false); };
    function.value_terms = other_lagrangian(x, weight, y, true);
  }
  return function;
}

void Callbacks::given_lagrangian_gradient(const Vector& x, double weight, const Vector& y, bool is_absolute,
                                          Vector& sum) {
  sum.setZero(x.size());
  if (weight != 0 && !lacks_gradient()) gradient(x, sum);
  sum *= weight;
  if (is_absolute) sum = sum.cwiseAbs();
  Vector entries;
  if (!lacks_jacobian()) jacobian(x, entries);
  for (int k = 0; k < entries.size(); ++k) {
    const auto [row, column] = problem_.jacobian.pattern[k];
    if (y[row] != 0) sum[column] += is_absolute ? std::abs(y[row] * entries[k]) : y[row] * entries[k];
  }
  sum = (box().lower.array() < box().upper.array()).select(sum, 0);  // a fixed variable's need not be finite
}

double Callbacks::other_lagrangian(const Vector& x, double weight, const Vector& y, bool is_absolute) {
  double sum = weight != 0 && lacks_gradient() ? weight * objective(x) : 0;
  if (is_absolute) sum = std::abs(sum);
  Vector rows;
  if (lacks_jacobian()) constraints(x, rows);
  for (int i = 0; i < rows.size(); ++i) {
    if (y[i] != 0) sum += is_absolute ? std::abs(y[i] * rows[i]) : y[i] * rows[i];
  }
  return sum;
}

}  // namespace eipa
