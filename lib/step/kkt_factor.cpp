#include "step/kkt_factor.hpp"

#include <cmath>

#include "linalg/lanczos.hpp"

namespace eipa {
namespace {

// H has a norm near 1 and A has unit columns, so these are relative.
constexpr double primal_regularization = 1e-12;
constexpr double dual_regularization = 1e-10;

double simplicial_cost(const Ordering& ordering) {
  return 0.45 * ordering.flops + 6 * ordering.entries + 20 * static_cast<double>(ordering.order.size());
}

double supernodal_cost(const Ordering& ordering) {
  return 0.035 * ordering.flops + 20 * ordering.entries + 120 * static_cast<double>(ordering.order.size());
}

std::vector<Position> hessian_positions(const Pattern& hessian, std::size_t more) {
  std::vector<Position> positions;
  positions.reserve(hessian.entries() + more);
  for (int j = 0; j < hessian.columns; ++j) {
    for (int k = hessian.start[j]; k < hessian.start[j + 1]; ++k) positions.push_back({hessian.row[k], j});
  }
  return positions;
}

Assembly assemble_extended(const Pattern& hessian, const Pattern& a) {
  std::vector<Position> positions = hessian_positions(hessian, static_cast<std::size_t>(a.entries()) + a.columns);
  for (int j = 0; j < a.columns; ++j) {
    for (int k = a.start[j]; k < a.start[j + 1]; ++k) positions.push_back({a.rows + j, a.row[k]});
  }
  for (int j = 0; j < a.columns; ++j) positions.push_back({a.rows + j, a.rows + j});
  return assemble(a.rows + a.columns, a.rows + a.columns, positions);
}

double count_products(const Pattern& a) {
  double products = 0;
  for (int j = 0; j < a.columns; ++j) products += 0.5 * a.count(j) * (a.count(j) + 1.0);
  return products;
}

Assembly assemble_condensed(const Pattern& hessian, const Pattern& a) {
  std::vector<Position> positions = hessian_positions(hessian, static_cast<std::size_t>(count_products(a)));
  for (int j = 0; j < a.columns; ++j) {
    for (int p = a.start[j]; p < a.start[j + 1]; ++p) {
      for (int q = p; q < a.start[j + 1]; ++q) positions.push_back({a.row[q], a.row[p]});
    }
  }
  return assemble(a.rows, a.rows, positions);
}

}  // namespace

KktFactor::KktFactor(const ScaledSystem& system, Ledger& ledger) : system_(system), ledger_(ledger) {
  const Ledger::Scope scope(ledger_, Phase::analysis);
  assembly_ = assemble_extended(system.hessian_pattern, system.jacobian_pattern);
  ordering_ = minimum_degree(assembly_.pattern);
  if (supernodal_cost(ordering_) >= simplicial_cost(ordering_)) return;
  if (system.constraints() == 0) {
    condensed_ = true;
    return;
  }
  // A long column of A would make AA' dense.
  const double products = count_products(system.jacobian_pattern);
  if (products > std::min(4 * ordering_.entries, 2e8)) return;
  Assembly condensed = assemble_condensed(system.hessian_pattern, system.jacobian_pattern);
  Ordering ordering = minimum_degree(condensed.pattern);
  if (supernodal_cost(ordering) + 2 * products >= simplicial_cost(ordering_)) return;
  condensed_ = true;
  assembly_ = std::move(condensed);
  ordering_ = std::move(ordering);
}

double KktFactor::factorization_cost() const {
  return condensed_ ? supernodal_cost(ordering_) : simplicial_cost(ordering_);
}

double KktFactor::solve_cost() const {
  return (condensed_ ? 1.2 : 1.8) * ordering_.entries + 12 * static_cast<double>(ordering_.order.size());
}

bool KktFactor::factorize(double shift) { return factorize(shift, 0); }

bool KktFactor::factorize(double shift, double identity_shift) {
  if (factorized_shift_ == std::pair(shift, identity_shift)) return definite_;
  if (!cholesky_) {
    const Ledger::Scope scope(ledger_, Phase::analysis);
    cholesky_ = std::make_unique<Cholesky>(assembly_.pattern, ordering_.order,
                                           condensed_ ? Cholesky::Kind::supernodal_ll : Cholesky::Kind::simplicial_ldl);
    for (int& slot : assembly_.slot) slot = cholesky_->slots()[slot];
    assembly_.pattern = {};
  }
  const Ledger::Scope scope(ledger_, Phase::cholmod);
  ++ledger_.cholmod_factorizations;
  diagonal_ = (shift * system_.metric).array() + (identity_shift + primal_regularization);
  if (condensed_) {
    fill_condensed(diagonal_);
  } else {
    fill_extended(diagonal_);
  }
  factorized_shift_.reset();
  definite_ = cholesky_->factorize() == (condensed_ ? 0 : system_.constraints());
  factorized_shift_ = {shift, identity_shift};
  return definite_;
}

void KktFactor::fill_extended(const Vector& diagonal) {
  Vector& values = cholesky_->values();
  const int* slot = assembly_.slot.data();
  for (const double entry : system_.hessian) values[*slot++] = entry;
  for (const double entry : system_.jacobian) values[*slot++] = entry;
  for (int j = 0; j < system_.constraints(); ++j) values[*slot++] = -dual_regularization;
  for (int i = 0; i < system_.variables(); ++i) values[assembly_.slot[system_.hessian_pattern.start[i]]] += diagonal[i];
}

void KktFactor::fill_condensed(const Vector& diagonal) {
  const Pattern& a = system_.jacobian_pattern;
  Vector& values = cholesky_->values();
  values.setZero();
  const int* slot = assembly_.slot.data();
  for (const double entry : system_.hessian) values[*slot++] = entry;
  for (int i = 0; i < system_.variables(); ++i) values[assembly_.slot[system_.hessian_pattern.start[i]]] += diagonal[i];
  for (int j = 0; j < a.columns; ++j) {
    for (int p = a.start[j]; p < a.start[j + 1]; ++p) {
      const double factor = system_.jacobian[p] / dual_regularization;
      for (int q = p; q < a.start[j + 1]; ++q) values[*slot++] += factor * system_.jacobian[q];
    }
  }
}

void KktFactor::solve_in_place(Vector& b) {
  const int n = system_.variables();
  const int m = system_.constraints();
  if (!condensed_ || m == 0) {
    cholesky_->solve_in_place(b);
    return;
  }
  constraint_part_ = b.tail(m) / dual_regularization;
  add_product(system_.jacobian_pattern, system_.jacobian, constraint_part_, b);
  cholesky_->solve_in_place(b);
  constraint_part_ = -b.tail(m);
  add_transposed_product(system_.jacobian_pattern, system_.jacobian, b, constraint_part_);
  b.segment(n, m) = constraint_part_ / dual_regularization;
}

void KktFactor::solve_in_null_space(const Vector& r, Vector& s) {
  if (condensed_ || system_.constraints() == 0) {
    s = r;
    cholesky_->solve_in_place(s);
    return;
  }
  work_.resize(system_.variables() + system_.constraints());
  work_.head(system_.variables()) = r;
  work_.tail(system_.constraints()).setZero();
  cholesky_->solve_in_place(work_);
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
