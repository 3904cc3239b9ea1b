#include "step/extended_step.hpp"

#include <algorithm>
#include <functional>

#include "step/paired_factor.hpp"

namespace eipa {
namespace {

constexpr double loosest_tolerance = 1e-8;
constexpr double tolerable_residual = 1e-4;
constexpr double rounded_violation = 1e-9;  // of rows whose gradients have unit length
constexpr int slow_refinement = 6;          // solves

}  // namespace

ExtendedStep::ExtendedStep(const ScaledSystem& system, Context& context, std::shared_ptr<KktFactor> factor)
    : system_(system),
      context_(context),
      factor_(factor ? std::move(factor) : std::make_shared<PairedFactor>(system, context)) {}

StepOutcome ExtendedStep::solve(const StepRequest& request, ScaledStep& step) {
  const Stopwatch::Scope scope(context_.stopwatch, Phase::solve);
  if (!factor_->factorize({request.shift})) return {StepOutcome::needs_shift};
  const int n = system_.variables();
  const int m = system_.constraints();
  Team& team = context_.team;

  const auto matrix = [&](const Vector& in, Vector& out) {
    saddle_product(system_.hessian_pattern, system_.hessian, system_.jacobian_pattern, system_.jacobian, in, out,
                   &team);
    if (request.shift != 0) system_.add_shift(request.shift, in, out);
  };
  const Operator inverse = [this](const Vector& in, Vector& out) {
    copy(context_.team, in, out);
    factor_->solve_in_place(out);
  };
  Scratch::Loan rhs = context_.scratch.lend(n + m);
  Scratch::Loan solution = context_.scratch.lend(n + m);
  const double rhs_norm = write_right_hand_side(request, team, rhs);
  // Unlike CG's, this residual also falls on the constraints, where the line search does not forgive it.
  const double tolerance =
      request.accuracy.is_probe ? 1 : std::min(request.accuracy.tolerance(rhs_norm), loosest_tolerance);
  const double residual = refinement_.solve(std::cref(matrix), inverse, rhs, tolerance, solution, team);
  solves_.add(refinement_.solves());
  // No step removes the part of h that is rounding in a redundant row, so a residual of that size is no inaccuracy.
  const bool is_rounding = !(residual <= tolerable_residual) && max_norm(request.h) <= rounded_violation &&
                           residual * rhs_norm <= 2 * request.h.norm();
  accurate_ = residual <= tolerable_residual || is_rounding;
  if ((!accurate_ || refinement_.solves() > slow_refinement) && factor_->renew() && !accurate_)
    return solve(request, step);
  if (!all_finite(team, solution) || !(residual < 1 || is_rounding)) return {StepOutcome::needs_shift};
  assign(team, step.s, solution.head(n));
  assign(team, step.dy, solution.tail(m));
  return {StepOutcome::solved};
}

std::optional<Eigenpair> ExtendedStep::leftmost(CurvatureUse use) {
  if (use == CurvatureUse::shift) return std::nullopt;  // it would take the factorisations that it is meant to save
  std::optional<KktFactor::Leftmost> lowest = factor_->leftmost(use, context_);
  if (!lowest) return std::nullopt;
  Scratch::Loan product = context_.scratch.lend(system_.variables());
  system_.multiply(0, lowest->direction, product);
  const double value = lowest->direction.dot(product);
  return Eigenpair{value, std::move(lowest->direction), value < 0 || lowest->is_semidefinite};
}

}  // namespace eipa
