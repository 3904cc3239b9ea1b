#include "step/sparse_qr_step.hpp"

#include <algorithm>
#include <utility>

#include "linalg/overlap.hpp"
#include "step/paired_factor.hpp"

namespace eipa {
namespace {

/// CG gets this many products before a preconditioner is even analysed.
constexpr int first_budget = 15;
constexpr double cost_worth_a_thread = 3e5;
constexpr int preconditioned_budget = 50;
constexpr int slow_preconditioned = 6;
constexpr int greatest_budget = 2000;
constexpr int last_resort_budget = 500;

NullSpace analyze(const Pattern& pattern, Context& context) {
  const Stopwatch::Scope scope(context.stopwatch, Phase::analysis);
  return NullSpace(pattern);
}

}  // namespace

SparseQrStep::SparseQrStep(const ScaledSystem& system, Context& context)
    : system_(system), context_(context), basis_(analyze(system.jacobian_pattern, context)) {}

KktFactor& SparseQrStep::factor() {
  const Stopwatch::Scope scope(context_.stopwatch, Phase::analysis);
  if (!factor_) factor_ = std::make_shared<PairedFactor>(system_, context_);
  return *factor_;
}

double SparseQrStep::predicted_cost() const {
  return qr_iteration_cost(cost(), preconditioned_ ? std::optional(factor_->cost()) : std::nullopt);
}

void SparseQrStep::reset() {
  preconditioned_ = has_worked_ahead_ = false;
  if (factor_) factor_->reset();
  lowest_direction_.resize(0);
}

void SparseQrStep::factorize() {
  if (factor_) factor_->invalidate();
  if (system_.add_implicit) preconditioned_ = false;
  if (!system_.new_jacobian && basis_is_accurate_) return;
  const Stopwatch::Scope scope(context_.stopwatch, Phase::qr);
  ++context_.counts.qr_factorizations;
  basis_is_accurate_ = false;
  has_normal_ = false;
  const bool works_ahead = context_.threads > 1 && preconditioned_ && cost().factorization > cost_worth_a_thread;
  if (works_ahead && !std::exchange(has_worked_ahead_, true)) {
    context_.notes.write("the QR and the preconditioner are factorised on two threads");
  }
  overlap(
      works_ahead, [this] { basis_is_accurate_ = basis_.factorize(system_.jacobian); },
      [&] {
        if (works_ahead) factor_->factorize({});  // no shift is always tried first
      });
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
  const Stopwatch::Scope scope(context_.stopwatch, Phase::solve);
  if (!basis_is_accurate_) return {StepOutcome::failed};
  if (preconditioned_ && basis_.dimension() > 0 && !factor_->factorize({request.shift})) {
    return {StepOutcome::needs_shift};
  }

  if (system_.constraints() == 0) {
    reduced_rhs_ = -request.g;
    step.dy.resize(0);
    const StepOutcome outcome = solve_reduced_system(request.shift, request.accuracy.tolerance(reduced_rhs_));
    step.s.swap(tangential_);
    return outcome;
  }
  if (!has_normal_ || normal_for_ != request.h) {
    Scratch::Loan change = context_.scratch.lend(-request.h);
    basis_.least_norm(change, normal_);
    normal_for_ = request.h;
    has_normal_ = true;
  }
  if (basis_.dimension() > 0) {
    system_.multiply(request.shift, normal_, product_);
    product_ = -(product_ + request.g);
    basis_.reduce(product_, reduced_rhs_);
    const StepOutcome outcome = solve_reduced_system(request.shift, request.accuracy.tolerance(reduced_rhs_));
    if (outcome.kind != StepOutcome::solved) return outcome;
    step.s = normal_ + tangential_;
  } else {
    step.s = normal_;
  }
  if (request.accuracy.is_probe) {
    step.dy.setZero(system_.constraints());
  } else {
    system_.multiply(system_.multiplier_shift(request.shift), step.s, product_);
    product_ = -(product_ + request.g);
    basis_.least_squares(product_, step.dy);
  }
  return {all_finite(step.s) && all_finite(step.dy) ? StepOutcome::solved : StepOutcome::failed};
}

/// The products that one iteration's plain CG may take before the preconditioner would be cheaper.
int SparseQrStep::unpreconditioned_budget() const {
  if (!factor_) return first_budget;
  const double products = products_worth_a_preconditioner(cost(), factor_->cost());
  return static_cast<int>(std::clamp<double>(products, first_budget, greatest_budget));
}

/// Leaves Zv in tangential_.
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
    const Vector& direction = system_.constraints() == 0 ? cg_.direction() : full_;
    tangential_.setZero(system_.variables());
    const Stop stop = cg_.solve(
        matrix, with, reduced_rhs_, tolerance, budget, [&](double length) { tangential_ += length * direction; },
        context_.interruption);
    context_.counts.cg_products += cg_.products();
    return stop;
  };

  if (system_.add_implicit) return conclude(run({}, std::clamp(5 * basis_.dimension(), 50, greatest_budget)));

  Stop stop = preconditioned_ ? Stop::out_of_products : run({}, unpreconditioned_budget());
  if (stop == Stop::out_of_products && !factor_) {
    factor();
    // A factor may cost so much that many more plain products are the better buy.
    if (unpreconditioned_budget() > 2 * first_budget) stop = run({}, unpreconditioned_budget());
  }
  if (stop == Stop::out_of_products) {
    if (!preconditioned_) context_.notes.write("CG is slow: CHOLMOD preconditions it from here on");
    preconditioned_ = true;
    if (!factor_->factorize({shift})) return {StepOutcome::needs_shift};
    stop = run(preconditioner, preconditioned_budget);
    const bool is_poor = stop == Stop::out_of_products || stop == Stop::bad_preconditioner;
    if ((is_poor || cg_.products() > slow_preconditioned) && factor_->renew() && is_poor)
      return solve_reduced_system(shift, tolerance);
  }
  if (stop == Stop::bad_preconditioner && cg_.products() == 0) stop = run({}, last_resort_budget);
  return conclude(stop);
}

StepOutcome SparseQrStep::conclude(ConjugateGradients::Stop stop) {
  using Stop = ConjugateGradients::Stop;
  if (stop == Stop::interrupted) return {StepOutcome::interrupted};
  if (stop == Stop::flat_or_negative) {
    basis_.expand(cg_.direction(), lowest_direction_);
    system_.multiply(0, lowest_direction_, product_);
    return {StepOutcome::needs_shift, system_.flattening_shift(lowest_direction_, lowest_direction_.dot(product_))};
  }
  // Every CG iterate lowers the model, so an unconverged one is still a descent direction.
  return {cg_.products() > 0 || stop == Stop::converged ? StepOutcome::solved : StepOutcome::failed};
}

std::optional<Eigenpair> SparseQrStep::rayleigh_pair(Vector s) {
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
  const Stopwatch::Scope scope(context_.stopwatch, Phase::lanczos);
  if (basis_.dimension() == 0) return std::nullopt;
  const LanczosEffort one_pass{.basis = use == CurvatureUse::report ? 3 : 7, .tolerance = 0, .restarts = 0};
  if (use == CurvatureUse::shift || use == CurvatureUse::report) return leftmost_by_lanczos(one_pass);

  const LanczosEffort thorough{.basis = 20, .tolerance = use == CurvatureUse::exact ? 1e-10 : 1e-4, .restarts = 20};
  if (basis_.dimension() <= thorough.basis + 2) return leftmost_by_lanczos(thorough);
  if (!preconditioned_) {
    // Far from zero, one pass settles the sign: a negative eigenvalue would have outgrown the others a thousandfold.
    std::optional<Eigenpair> pair = leftmost_by_lanczos(use == CurvatureUse::exact ? thorough : one_pass);
    const bool is_clear =
        pair && (pair->value > 0.3 * system_.hessian_norm || pair->value < -1e-3 * system_.hessian_norm);
    if (is_clear) pair->is_settled = true;
    if (is_clear || (pair && use == CurvatureUse::exact)) return pair;
  }
  // A spectrum that reaches down to zero slows Lanczos, but on the inverse it converges in a few products.
  if (system_.add_implicit) return leftmost_by_lanczos(thorough);
  if (preconditioned_ || factor().cost().factorization < thorough.basis * thorough.restarts * cost().product) {
    if (std::optional<KktFactor::Leftmost> lowest = factor_->leftmost(use, context_)) {
      std::optional<Eigenpair> pair = rayleigh_pair(std::move(lowest->direction));
      if (pair) pair->is_settled = pair->value < 0 || lowest->is_semidefinite;
      return pair;
    }
  }
  return leftmost_by_lanczos(thorough);
}

std::optional<Eigenpair> SparseQrStep::leftmost_by_lanczos(const LanczosEffort& effort) {
  Vector start = Vector::Zero(basis_.dimension());
  if (lowest_direction_.size() > 0) {
    product_ = lowest_direction_;
    basis_.reduce(product_, start);
  }
  std::optional<Eigenpair> pair = smallest_eigenpair(reduced_hessian(0), system_.hessian_norm, start, effort, context_);
  if (!pair) return std::nullopt;
  basis_.expand(pair->vector, lowest_direction_);
  pair->vector = lowest_direction_;
  return pair;
}

}  // namespace eipa
