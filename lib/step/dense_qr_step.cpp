#include "step/dense_qr_step.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "linalg/capacity.hpp"

namespace eipa {
namespace {

/// A Cholesky pivot that cancellation has shrunk by more than this is rounding error.
constexpr double least_relative_pivot = 1e-15;

}  // namespace

DenseQrStep::DenseQrStep(const ScaledSystem& system, Context& context) : system_(system), context_(context) {
  const double n = system.variables();
  const double m = system.constraints();
  const double nullity = std::max(n - m, 0.0);
  const double bytes = sizeof(double) * (2 * n * n + 2 * n * m + n * nullity + 4 * nullity * nullity);
  if (fits_in_memory(bytes)) return;
  require_memory(bytes, fmt::format("step dense_qr, for {:.0f} variables and {:.0f} constraints,", n, m),
                 "use sparse_qr");
}

void DenseQrStep::factorize() {
  if (system_.constraints() > 0 && (system_.new_jacobian || q_.size() == 0)) {
    const Stopwatch::Scope scope(context_.stopwatch, Phase::qr);
    ++context_.counts.qr_factorizations;
    to_dense(system_.jacobian_pattern, system_.jacobian, dense_jacobian_);
    qr_.factorize(dense_jacobian_, rank_tolerance);
    qr_.form_q(system_.variables(), q_);
  }
  const Stopwatch::Scope scope(context_.stopwatch, Phase::solve);
  factorized_shift_.reset();
  has_reduced_metric_ = false;
  if (system_.constraints() == 0) {  // Z = I
    to_dense(system_.hessian_pattern, system_.hessian, reduced_hessian_);
    return;
  }
  to_dense(system_.hessian_pattern, system_.hessian, dense_hessian_);
  multiply_symmetric(dense_hessian_, q_.rightCols(nullity()), times_z_);
  multiply_transposed(q_.rightCols(nullity()), times_z_, reduced_hessian_);
}

bool DenseQrStep::factorize_reduced_hessian(double shift) {
  if (factorized_shift_ == shift) return true;
  factorized_shift_.reset();
  cholesky_ = reduced_hessian_;
  if (shift != 0 && system_.constraints() == 0) {
    cholesky_.diagonal() += shift * system_.metric;
  } else if (shift != 0) {
    if (!has_reduced_metric_) {
      times_z_ = system_.metric.asDiagonal() * q_.rightCols(nullity());
      multiply_transposed(q_.rightCols(nullity()), times_z_, reduced_metric_);
      has_reduced_metric_ = true;
    }
    cholesky_ += shift * reduced_metric_;
  }
  tangential_ = cholesky_.diagonal();
  if (!cholesky_in_place(cholesky_)) return false;
  if (!(cholesky_.diagonal().array().square() > least_relative_pivot * tangential_.array()).all()) return false;
  factorized_shift_ = shift;
  return true;
}

StepOutcome DenseQrStep::solve(const StepRequest& request, ScaledStep& step) {
  const Stopwatch::Scope scope(context_.stopwatch, Phase::solve);
  if (!factorize_reduced_hessian(request.shift)) return {StepOutcome::needs_shift};
  if (system_.constraints() == 0) {
    step.s = -request.g;
    step.dy.resize(0);
    cholesky_solve(cholesky_, step.s);
    return {all_finite(step.s) ? StepOutcome::solved : StepOutcome::needs_shift};
  }
  const auto y = q_.leftCols(qr_.rank());
  const auto z = q_.rightCols(nullity());

  qr_.solve_transposed(request.h, normal_);
  step.s.resize(y.rows());
  step.s.noalias() = y * normal_;
  step.s = -step.s;

  system_.multiply(request.shift, step.s, product_);
  product_ += request.g;
  tangential_.resize(z.cols());
  tangential_.noalias() = z.transpose() * product_;
  cholesky_solve(cholesky_, tangential_);
  step.s.noalias() -= z * tangential_;

  system_.multiply(system_.multiplier_shift(request.shift), step.s, product_);
  product_ = -(product_ + request.g);
  normal_.resize(y.cols());
  normal_.noalias() = y.transpose() * product_;
  qr_.solve(normal_, step.dy);
  return {all_finite(step.s) && all_finite(step.dy) ? StepOutcome::solved : StepOutcome::failed};
}

std::optional<Eigenpair> DenseQrStep::leftmost(CurvatureUse /*use*/) {
  const Stopwatch::Scope scope(context_.stopwatch, Phase::lanczos);
  if (nullity() == 0) return std::nullopt;
  Eigenpair pair = smallest_eigenpair(reduced_hessian_);
  if (!std::isfinite(pair.value)) return std::nullopt;
  if (system_.constraints() > 0) pair.vector = q_.rightCols(nullity()) * pair.vector;
  return pair;
}

}  // namespace eipa
