#include "step/kkt_factor.hpp"

#include <cmath>

#include "linalg/lanczos.hpp"

namespace eipa {
namespace {

// H has a norm near 1 and A has unit columns, so these are relative.
constexpr double primal_regularization = 1e-12;
constexpr double dual_regularization = 1e-10;

Assembly assemble_extended(const Pattern& hessian, const Pattern& a) {
  std::vector<Position> positions;
  positions.reserve(static_cast<std::size_t>(hessian.entries()) + a.entries() + a.columns);
  for (int j = 0; j < hessian.columns; ++j) {
    for (int k = hessian.start[j]; k < hessian.start[j + 1]; ++k) positions.push_back({hessian.row[k], j});
  }
  for (int j = 0; j < a.columns; ++j) {
    for (int k = a.start[j]; k < a.start[j + 1]; ++k) positions.push_back({a.rows + j, a.row[k]});
  }
  for (int j = 0; j < a.columns; ++j) positions.push_back({a.rows + j, a.rows + j});
  return assemble(a.rows + a.columns, a.rows + a.columns, positions);
}

}  // namespace

KktFactor::KktFactor(const ScaledSystem& system, Ledger& ledger)
    : system_(system),
      ledger_(ledger),
      assembly_(assemble_extended(system.hessian_pattern, system.jacobian_pattern)),
      cholesky_(assembly_.pattern) {}

bool KktFactor::factorize(double shift) { return factorize(shift, 0); }

bool KktFactor::factorize(double shift, double identity_shift) {
  if (factorized_shift_ == std::pair(shift, identity_shift)) return definite_;
  Vector& values = cholesky_.values();
  if (values.size() == 0) {
    const Ledger::Scope scope(ledger_, Phase::analysis);
    const std::vector<int> slots = cholesky_.allocate(assembly_.pattern);
    for (int& slot : assembly_.slot) slot = slots[slot];
    assembly_.pattern = {};
  }
  const Ledger::Scope scope(ledger_, Phase::cholmod);
  ++ledger_.cholmod_factorizations;
  const int* slot = assembly_.slot.data();
  for (const double entry : system_.hessian) values[*slot++] = entry;
  for (const double entry : system_.jacobian) values[*slot++] = entry;
  for (int j = 0; j < system_.constraints(); ++j) values[*slot++] = -dual_regularization;
  for (int i = 0; i < system_.variables(); ++i) {
    values[assembly_.slot[system_.hessian_pattern.start[i]]] +=
        shift * system_.metric[i] + identity_shift + primal_regularization;
  }
  factorized_shift_.reset();
  definite_ =
      cholesky_.factorize(system_.convexity == Convexity::ignore ? std::nullopt : std::optional(system_.constraints()));
  factorized_shift_ = {shift, identity_shift};
  return definite_;
}

void KktFactor::solve_in_null_space(const Vector& r, Vector& s) {
  if (system_.constraints() == 0) {
    s = r;
    cholesky_.solve_in_place(s);
    return;
  }
  work_.resize(system_.variables() + system_.constraints());
  work_.head(system_.variables()) = r;
  work_.tail(system_.constraints()).setZero();
  cholesky_.solve_in_place(work_);
  s = work_.head(system_.variables());
}

std::optional<Vector> KktFactor::leftmost_direction(CurvatureUse use) {
  // The least shift that makes the matrix definite separates the leftmost eigenvalue best.
  const double norm = std::max(system_.hessian_norm, 1e-8);
  double shift = 0;
  while (!factorize(0, shift)) {
    if (shift > 10 * norm || ledger_.interrupted()) return std::nullopt;
    shift = std::max(30 * shift, 1e-7 * norm);
  }
  const Operator inverse = [this](const Vector& r, Vector& s) { solve_in_null_space(r, s); };
  const Ledger::Scope scope(ledger_, Phase::lanczos);

  // One step of inverse iteration gives the operator's scale and a start.
  Vector start;
  inverse(Vector::LinSpaced(system_.variables(), 1, 2).normalized(), start);
  ++ledger_.lanczos_products;
  LanczosEffort effort{.basis = shift > 0 ? 10 : 3, .tolerance = 0, .restarts = 0};
  if (use == CurvatureUse::exact) effort = {.basis = 20, .tolerance = 1e-8, .restarts = 10};
  std::optional<Eigenpair> pair = largest_eigenpair(inverse, start.norm(), start, effort, ledger_);
  // On the null space the inverse is at least 1 / (norm + shift). Less than that is the regularisation's trace.
  if (!pair || pair->value * (norm + shift) < 0.5) return std::nullopt;
  inverse(pair->vector, start);  // removes what lies outside the null space
  ++ledger_.lanczos_products;
  return all_finite(start) && start.norm() > 0 ? std::optional(start.normalized()) : std::nullopt;
}

}  // namespace eipa
