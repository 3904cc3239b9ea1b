#include "step/scaled_newton.hpp"

#include <cmath>

#include "step/choice.hpp"

namespace eipa {

ScaledNewton::ScaledNewton(const Pattern& jacobian_pattern, const Pattern& hessian_pattern, Step step, Context& context)
    : context_(context), step_(step), system_(jacobian_pattern, hessian_pattern) {}

void ScaledNewton::reset(Step step, Convexity convexity, bool prefers_qr) {
  system_.prefers_qr = prefers_qr;
  system_.convexity = convexity;
  if (step != step_) solver_.reset();
  step_ = step;
  scale_.resize(0);
  if (solver_) solver_->reset();
}

void ScaledNewton::release() {
  if (solver_) solver_->release();
  for (Vector* vector : {&scale_, &column_scale_}) vector->resize(0);
  scratch().free_spares();
}

bool ScaledNewton::factorize(const Vector& jacobian, const HessianValues& hessian, const Vector& scale,
                             const Vector& diagonal, const Vector& metric) {
  context_.interruption.enforce();
  const bool is_first = scale_.size() == 0;
  scale_ = scale;
  system_.new_jacobian = scale_jacobian(jacobian) || is_first;
  Scratch::Loan row_sums = scale_hessian(hessian.values, diagonal);
  if (!all_finite(row_sums) || !all_finite(system_.jacobian)) {
    scale_.resize(0);
    return false;
  }
  scale_operator(hessian, row_sums);
  system_.hessian_norm = max_norm(row_sums);
  system_.is_convex = !hessian.product;
  for (int j = 0; j < system_.variables() && system_.is_convex; ++j)
    system_.is_convex = 2 * system_.hessian[system_.hessian_pattern.start[j]] >= row_sums[j];
  system_.metric = metric;
  if (!solver_) solver_ = make_step_solver(step_, system_, context_);
  solver_->factorize();
  return true;
}

/// Also adds its rows' norms to the row sums.
void ScaledNewton::scale_operator(const HessianValues& hessian, Vector& row_sums) {
  system_.add_implicit = nullptr;
  if (!hessian.product) return;
  const Eigen::Index size = hessian.row_norms.size();
  row_sums.head(size) += scale_.head(size).cwiseAbs2().cwiseProduct(hessian.row_norms);
  system_.add_implicit = [this, size, product = hessian.product, in = Vector(), out = Vector()](const Vector& s,
                                                                                                Vector& sum) mutable {
    in = scale_.head(size).cwiseProduct(s.head(size));
    product(in, out);
    sum.head(size) += scale_.head(size).cwiseProduct(out);
  };
}

/// Returns the sum of the absolute values in each row.
Scratch::Loan ScaledNewton::scale_hessian(const Vector& hessian, const Vector& diagonal) {
  const Pattern& pattern = system_.hessian_pattern;
  Vector& values = system_.hessian;
  values.resize(pattern.entries());
  Scratch::Loan row_sums = scratch().lend(pattern.columns);
  if (pattern.entries() == pattern.columns) {
    values = scale_.cwiseProduct(hessian).cwiseProduct(scale_) + diagonal;
    row_sums = values.cwiseAbs();
    return row_sums;
  }
  // Going backwards, a row's sum is first written by its own column.
  for (int j = pattern.columns - 1; j >= 0; --j) {
    const double factor = scale_[j];
    const int first = pattern.start[j];
    double sum = std::abs(values[first] = factor * hessian[first] * factor + diagonal[j]);
    for (int k = first + 1; k < pattern.start[j + 1]; ++k) {
      const double size = std::abs(values[k] = scale_[pattern.row[k]] * hessian[k] * factor);
      sum += size;
      row_sums[pattern.row[k]] += size;
    }
    row_sums[j] = sum;
  }
  return row_sums;
}

/// True if that has changed A.
bool ScaledNewton::scale_jacobian(const Vector& jacobian) {
  const Pattern& pattern = system_.jacobian_pattern;
  Vector& values = system_.jacobian;
  if (values.size() != pattern.entries()) values.setZero(pattern.entries());
  column_scale_.resize(pattern.columns);
  const auto scaled = [&](int k) { return scale_[pattern.row[k]] * jacobian[k]; };
  bool has_changed = false;
  for (int j = 0; j < pattern.columns; ++j) {
    const int begin = pattern.start[j];
    const int end = pattern.start[j + 1];
    double squares = 0;
    for (int k = begin; k < end; ++k) squares += scaled(k) * scaled(k);
    // A column too short to square is as good as zero, and the rank test drops it.
    double length = squares > 1e-200 ? std::sqrt(squares) : 1;
    if (length == inf) {
      length = 0;
      for (int k = begin; k < end; ++k) length = std::hypot(length, scaled(k));
    }
    const double factor = column_scale_[j] = 1 / length;
    for (int k = begin; k < end; ++k) {
      const double value = scaled(k) * factor;
      has_changed = has_changed || value != values[k];
      values[k] = value;
    }
  }
  return has_changed;
}

StepOutcome ScaledNewton::solve(const StepRequest& request, Vector& dx, Vector& dy) {
  const Scratch::Loan g = scratch().lend(scale_.cwiseProduct(request.g));
  const Scratch::Loan h = scratch().lend(column_scale_.cwiseProduct(request.h));
  if (!all_finite(g) || !all_finite(h)) return {StepOutcome::failed};
  ScaledStep step{std::move(dx), std::move(dy)};
  const StepOutcome outcome = solver_->solve({g, h, request.shift, request.accuracy, request.residual}, step);
  dx = std::move(step.s);
  dy = std::move(step.dy);
  if (outcome.kind != StepOutcome::solved) return outcome;
  dx.array() *= scale_.array();
  dy.array() *= column_scale_.array();
  return {all_finite(dx) && all_finite(dy) ? StepOutcome::solved : StepOutcome::failed};
}

bool ScaledNewton::fit_multipliers(const Vector& jacobian, const Vector& gradient, double tolerance, Vector& y) {
  const Scratch::Loan ones = scratch().lend(Vector::Ones(system_.variables()));
  HessianValues none;
  none.values.setZero(system_.hessian_pattern.entries());
  if (!factorize(jacobian, none, ones, ones, ones)) return false;
  Vector unused;
  return solve({gradient, Vector::Zero(system_.constraints()), 0, {tolerance}}, unused, y).kind == StepOutcome::solved;
}

}  // namespace eipa
