#include "step/sparse_qr_step.hpp"

#include <algorithm>

#include "linalg/lanczos.hpp"

namespace eipa {
namespace {

/// CG gets this many products before a preconditioner is even analysed.
constexpr int first_budget = 20;
constexpr int preconditioned_budget = 50;
constexpr int last_resort_budget = 500;

NullSpace analyze(const Pattern& pattern, Ledger& ledger) {
  const Ledger::Scope scope(ledger, Phase::analysis);
  return NullSpace(pattern);
}

}  // namespace

SparseQrStep::SparseQrStep(const ScaledSystem& system, Ledger& ledger)
    : system_(system), ledger_(ledger), basis_(analyze(system.jacobian_pattern, ledger)) {}

double SparseQrStep::product_cost() const {
  const double dense_entries = static_cast<double>(basis_.dense_variables()) * system_.constraints();
  return 1.0 * basis_.prediction().q_entries + 30.0 * system_.constraints() + dense_entries +
         1.5 * system_.hessian_pattern.entries() + 5.0 * system_.variables();
}

double SparseQrStep::predicted_cost() const {
  const Spqr::Prediction& qr = basis_.prediction();
  const double dense = basis_.dense_variables();
  return 0.06 * qr.flops + 10 * (qr.r_entries + qr.q_entries) + 250.0 * system_.constraints() +
         dense * (qr.r_entries + (20 + 0.3 * dense) * system_.constraints()) + 8 * product_cost();
}

void SparseQrStep::reset() {
  preconditioned_ = false;
  lowest_direction_.resize(0);
}

void SparseQrStep::factorize() {
  if (factor_) factor_->invalidate();
  if (!system_.new_jacobian && basis_is_accurate_) return;
  const Ledger::Scope scope(ledger_, Phase::qr);
  ++ledger_.qr_factorizations;
  basis_is_accurate_ = false;
  basis_is_accurate_ = basis_.factorize(system_.jacobian);
}

Operator SparseQrStep::reduced_hessian(double shift) {
  return [this, shift](const Vector& v, Vector& out) {
    if (system_.constraints() == 0) return system_.multiply(shift, v, out);  // Z = I
    basis_.expand(v, full_);
    system_.multiply(shift, full_, product_);
    basis_.reduce(product_, out);
  };
}

StepOutcome SparseQrStep::solve(const StepRequest& request, ScaledStep& step) {
  const Ledger::Scope scope(ledger_, Phase::solve);
  if (preconditioned_ && basis_.dimension() > 0 && !factor_->factorize(request.shift)) {
    return {StepOutcome::needs_shift};
  }

  basis_.least_norm(-request.h, step.s);
  system_.multiply(request.shift, step.s, product_);
  product_ = -(product_ + request.g);
  if (basis_.dimension() > 0) {
    basis_.reduce(product_, reduced_rhs_);
    const StepOutcome outcome = solve_reduced_system(request.shift, request.tolerance);
    if (outcome.kind != StepOutcome::solved) return outcome;
    basis_.expand(tangential_, full_);
    step.s += full_;
    if (system_.constraints() > 0) system_.multiply(request.shift, step.s, product_);
    product_ = -(product_ + request.g);
  }
  basis_.least_squares(product_, step.dy);
  return {all_finite(step.s) && all_finite(step.dy) ? StepOutcome::solved : StepOutcome::failed};
}

int SparseQrStep::unpreconditioned_budget() const {
  if (!factor_) return first_budget;
  const double preconditioned_cost = factor_->factorization_cost() + 3 * (factor_->solve_cost() + 2 * product_cost());
  return static_cast<int>(std::clamp(preconditioned_cost / product_cost() / 2, 1.0 * first_budget, 2000.0));
}

StepOutcome SparseQrStep::solve_reduced_system(double shift, double tolerance) {
  using Stop = ConjugateGradients::Stop;
  const Operator matrix = reduced_hessian(shift);
  const Operator preconditioner = [this](const Vector& r, Vector& out) {
    if (system_.constraints() == 0) return factor_->solve_in_null_space(r, out);
    basis_.expand(r, full_);
    factor_->solve_in_null_space(full_, product_);
    basis_.reduce(product_, out);
  };
  const auto run = [&](const Operator& with, int budget) {
    return cg_.solve(matrix, with, reduced_rhs_, tolerance, budget, tangential_, ledger_);
  };

  Stop stop = preconditioned_ ? Stop::out_of_products : run({}, unpreconditioned_budget());
  if (stop == Stop::out_of_products && !factor_) {
    factor_ = std::make_unique<KktFactor>(system_, ledger_);
    // A factor may cost so much that many more plain products are the better buy.
    if (unpreconditioned_budget() > 2 * first_budget) stop = run({}, unpreconditioned_budget());
  }
  if (stop == Stop::out_of_products) {
    if (!preconditioned_) ledger_.note("CG is slow: CHOLMOD preconditions it from here on");
    preconditioned_ = true;
    if (!factor_->factorize(shift)) return {StepOutcome::needs_shift};
    stop = run(preconditioner, preconditioned_budget);
  }
  if (stop == Stop::bad_preconditioner && cg_.products() == 0) stop = run({}, last_resort_budget);

  if (stop == Stop::interrupted) return {StepOutcome::interrupted};
  if (stop == Stop::flat_or_negative) {
    basis_.expand(cg_.direction(), lowest_direction_);
    system_.multiply(0, lowest_direction_, product_);
    return {StepOutcome::needs_shift, system_.flattening_shift(lowest_direction_, lowest_direction_.dot(product_))};
  }
  // Every CG iterate lowers the model, so an unconverged one is still a descent direction.
  return {cg_.products() > 0 || stop == Stop::converged ? StepOutcome::solved : StepOutcome::failed};
}

std::optional<Eigenpair> SparseQrStep::rayleigh_pair(const Vector& s) {
  Vector v;
  basis_.reduce(s, v);
  if (!(v.norm() > 0)) return std::nullopt;
  Eigenpair pair;
  basis_.expand(v.normalized(), pair.vector);
  system_.multiply(0, pair.vector, product_);
  pair.value = pair.vector.dot(product_);
  return pair;
}

std::optional<Eigenpair> SparseQrStep::leftmost(CurvatureUse use) {
  const Ledger::Scope scope(ledger_, Phase::lanczos);
  if (basis_.dimension() == 0) return std::nullopt;
  LanczosEffort effort{.basis = 8, .tolerance = 0, .restarts = 0};
  if (use == CurvatureUse::optimality) effort = {.basis = 12, .tolerance = 1e-2, .restarts = 3};
  if (use == CurvatureUse::exact) effort = {.basis = 20, .tolerance = 1e-10, .restarts = 30};

  // A spectrum that slowed CG down would slow Lanczos too, but on the inverse it converges in a few products.
  if (preconditioned_ && use != CurvatureUse::shift && basis_.dimension() > effort.basis + 2) {
    if (const std::optional<Vector> direction = factor_->leftmost_direction(use)) return rayleigh_pair(*direction);
  }
  Vector start = Vector::Zero(basis_.dimension());
  if (lowest_direction_.size() > 0) basis_.reduce(lowest_direction_, start);
  std::optional<Eigenpair> pair = smallest_eigenpair(reduced_hessian(0), system_.hessian_norm, start, effort, ledger_);
  if (!pair) return std::nullopt;
  basis_.expand(pair->vector, lowest_direction_);
  pair->vector = lowest_direction_;
  return pair;
}

}  // namespace eipa
