#include "step/kkt_factor.hpp"

#include <algorithm>

#include "linalg/lanczos.hpp"

namespace eipa {

void KktFactor::solve_in_null_space(const Vector& r, Vector& s, Scratch& scratch) {
  if (system_.constraints() == 0) {
    copy(system_.team, r, s);
    solve_first_block(s);
    return;
  }
  Scratch::Loan work = scratch.lend(system_.variables() + system_.constraints());
  for_blocks(system_.team, work.size(), [&](Block block) {
    block.below(system_.variables())(work) = block.below(system_.variables())(r);
    block.from(system_.variables())(work).setZero();
  });
  solve_first_block(work);
  assign(system_.team, s, work.head(system_.variables()));
}

std::optional<KktFactor::Leftmost> KktFactor::leftmost(CurvatureUse use, Context& context) {
  // The least shift that makes the matrix definite separates the leftmost eigenvalue best.
  const double norm = std::max(system_.hessian_norm, 1e-8);
  const double least_shift = 1e-7 * norm;
  double shift = 0;
  while (!factorize({.identity = shift})) {
    if (shift > 10 * norm || context.interruption.is_due()) return std::nullopt;
    shift = std::max(30 * shift, least_shift);
  }
  const Operator inverse = [&](const Vector& r, Vector& s) { solve_in_null_space(r, s, context.scratch); };
  const Stopwatch::Scope scope(context.stopwatch, Phase::lanczos);

  // One step of inverse iteration gives the operator's scale and a start.
  Vector start;
  inverse(Vector::LinSpaced(system_.variables(), 1, 2).normalized(), start);
  ++context.counts.lanczos_products;
  LanczosEffort effort{.basis = shift > 0 ? 11 : 4, .tolerance = 0, .restarts = 0};
  if (use == CurvatureUse::exact) effort = {.basis = 20, .tolerance = 1e-8, .restarts = 10};
  std::optional<Eigenpair> pair = largest_eigenpair(inverse, start.norm(), start, effort, context);
  // On the null space the inverse is at least 1 / (norm + shift). Less than that is the regularisation's trace.
  if (!pair || pair->value * (norm + shift) < 0.5) return std::nullopt;
  inverse(pair->vector, start);  // removes what lies outside the null space
  ++context.counts.lanczos_products;
  if (!all_finite(start) || !(start.norm() > 0)) return std::nullopt;
  return Leftmost{start.normalized(), shift <= least_shift};
}

std::optional<double> KktFactor::needed_share_of_shift(Context& context) {
  if (!factorized_ || !is_definite_ || factorized_->metric == 0) return std::nullopt;
  const double shift = factorized_->metric;
  const Scratch::Loan root = context.scratch.lend(system_.metric.cwiseSqrt());
  const Operator inverse = [&](const Vector& r, Vector& s) {
    assign(context.team, s, root.cwiseProduct(r));
    solve_in_null_space(s, s, context.scratch);
    assign(context.team, s, root.cwiseProduct(s));
  };
  if (lowest_.size() == 0) lowest_.setZero(system_.variables());
  const LanczosEffort effort{.basis = 5, .tolerance = 0, .restarts = 0};
  std::optional<Eigenpair> pair = largest_eigenpair(inverse, 1 / shift, lowest_, effort, context);
  if (!pair || !(pair->value > 0)) return std::nullopt;
  lowest_ = std::move(pair->vector);
  return 1 - 1 / (shift * pair->value);
}

}  // namespace eipa
