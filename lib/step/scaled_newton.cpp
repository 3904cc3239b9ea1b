#include "step/scaled_newton.hpp"

#include <cmath>

#include "step/choice.hpp"

namespace eipa {

ScaledNewton::ScaledNewton(const Pattern& jacobian_pattern, const Pattern& hessian_pattern, Step step, Context& context)
    : context_(context), step_(step), system_(jacobian_pattern, hessian_pattern, context.team) {}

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
  Team& team = context_.team;
  const bool is_first = scale_.size() == 0;
  copy(team, scale, scale_);
  const Change change = scale_jacobian(jacobian);
  system_.new_jacobian = change != Change::none || is_first;
  Scratch::Loan row_sums = scale_hessian(hessian.values, diagonal);
  if (change == Change::overflow || !all_finite(team, row_sums)) {
    scale_.resize(0);
    return false;
  }
  scale_operator(hessian, row_sums);
  system_.hessian_norm = max_norm(team, row_sums);
  system_.is_convex = !hessian.product && all_blocks(team, system_.variables(), [&](Block block) {
    for (int j = block.begin; j < block.end; ++j) {
      if (2 * system_.hessian[system_.hessian_pattern.start[j]] < row_sums[j]) return false;
    }
    return true;
  });
  copy(team, metric, system_.metric);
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
  for_blocks(context_.team, pattern.column_blocks(), [&](Block block) {
    if (pattern.entries() == pattern.columns) {
      block(values) = block(scale_).cwiseProduct(block(hessian)).cwiseProduct(block(scale_)) + block(diagonal);
      return;
    }
    for (int j = block.begin; j < block.end; ++j) {
      const double factor = scale_[j];
      const int first = pattern.start[j];
      values[first] = factor * hessian[first] * factor + diagonal[j];
      for (int k = first + 1; k < pattern.start[j + 1]; ++k) values[k] = scale_[pattern.row[k]] * hessian[k] * factor;
    }
  });
  Scratch::Loan row_sums = scratch().lend(pattern.columns);
  absolute_row_sums(pattern, values, row_sums, &context_.team);
  return row_sums;
}

ScaledNewton::Change ScaledNewton::scale_jacobian(const Vector& jacobian) {
  const Pattern& pattern = system_.jacobian_pattern;
  Vector& values = system_.jacobian;
  if (values.size() != pattern.entries()) set_zero(context_.team, values, pattern.entries());
  column_scale_.resize(pattern.columns);
  const auto scaled = [&](int k) { return scale_[pattern.row[k]] * jacobian[k]; };
  return reduce_blocks(context_.team, pattern.column_blocks(), Change::none, std::ranges::max, [&](Block block) {
    for (int j = block.begin; j < block.end; ++j) {
      double squares = 0;
      for (int k = pattern.start[j]; k < pattern.start[j + 1]; ++k) squares += scaled(k) * scaled(k);
      // A column too short to square is as good as zero, and the rank test drops it.
      column_scale_[j] = squares > 1e-200 ? squares : 1;
    }
    block(column_scale_) = block(column_scale_).cwiseSqrt().cwiseInverse();
    bool has_changed = false;
    for (int j = block.begin; j < block.end; ++j) {
      if (column_scale_[j] == 0) {  // its squares have overflowed
        double length = 0;
        for (int k = pattern.start[j]; k < pattern.start[j + 1]; ++k) length = std::hypot(length, scaled(k));
        column_scale_[j] = 1 / length;
      }
      const double factor = column_scale_[j];
      for (int k = pattern.start[j]; k < pattern.start[j + 1]; ++k) {
        const double value = scaled(k) * factor;
        has_changed = has_changed || value != values[k];
        values[k] = value;
      }
    }
    return !all_finite(pattern.entries_of(block)(values)) ? Change::overflow
           : has_changed                                  ? Change::some
                                                          : Change::none;
  });
}

StepOutcome ScaledNewton::solve(const StepRequest& request, Vector& dx, Vector& dy) {
  const auto is_scaled = [this](const Vector& factors, const Vector& from, Vector& to) {
    return all_blocks(context_.team, from.size(),
                      [&](Block block) { return all_finite(block(to) = block(factors).cwiseProduct(block(from))); });
  };
  Scratch::Loan g = scratch().lend(request.g.size());
  Scratch::Loan h = scratch().lend(request.h.size());
  if (!is_scaled(scale_, request.g, g) || !is_scaled(column_scale_, request.h, h)) return {StepOutcome::failed};
  ScaledStep step{std::move(dx), std::move(dy)};
  const StepOutcome outcome = solver_->solve({g, h, request.shift, request.accuracy, request.residual}, step);
  dx = std::move(step.s);
  dy = std::move(step.dy);
  if (outcome.kind != StepOutcome::solved) return outcome;
  return {is_scaled(scale_, dx, dx) && is_scaled(column_scale_, dy, dy) ? StepOutcome::solved : StepOutcome::failed};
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
