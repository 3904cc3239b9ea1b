#include "step/sparse_qr_step.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "step/paired_factor.hpp"

namespace eipa {
namespace {

/// CG gets this many products before a preconditioner is even analysed.
constexpr int first_budget = 15;
constexpr int preconditioned_budget = 50;
constexpr int slow_preconditioned = 6;
constexpr int greatest_budget = 2000;
constexpr int last_resort_budget = 500;

NullSpace analyze(const ScaledSystem& system, Context& context, const std::function<bool(double)>& is_affordable) {
  const Stopwatch::Scope scope(context.stopwatch, Phase::analysis);
  const auto interest = [&](const SparseQr::Prediction& guess, double ordering_cost) {
    const double cost = qr_iteration_cost(qr_cost(system, guess, 0), std::nullopt, usual_products);
    return !is_affordable || is_affordable(cost + ordering_cost / few_steps);
  };
  return {system.jacobian_pattern, context.team, interest};
}

}  // namespace

SparseQrStep::SparseQrStep(const ScaledSystem& system, Context& context, std::function<bool()> should_switch,
                           const std::function<bool(double)>& is_affordable)
    : system_(system),
      context_(context),
      should_switch_(std::move(should_switch)),
      basis_(analyze(system, context, is_affordable)) {}

KktFactor& SparseQrStep::factor() {
  const Stopwatch::Scope scope(context_.stopwatch, Phase::analysis);
  if (!factor_) factor_ = std::make_shared<PairedFactor>(system_, context_);
  return *factor_;
}

/// False if the step is to be left to another solver instead.
bool SparseQrStep::turn_to_preconditioner() {
  if (std::exchange(preconditioned_, true)) return true;
  if (should_switch_ && should_switch_()) return false;
  context_.notes.write("CG is slow: CHOLMOD preconditions it from here on");
  return true;
}

double SparseQrStep::predicted_cost() const {
  return qr_iteration_cost(cost(), preconditioned_ ? std::optional(factor_->cost()) : std::nullopt, products_.mean());
}

void SparseQrStep::reset() {
  products_ = RecentCount(usual_products);
  preconditioned_ = false;
  if (factor_) factor_->reset();
  lowest_direction_.resize(0);
}

void SparseQrStep::release() {
  release_qr();
  if (factor_) factor_->release();
}

void SparseQrStep::release_qr() {
  basis_is_accurate_ = false;
  basis_.release();
  cg_ = {};
  for (Vector* vector : {&normal_, &normal_for_, &reduced_residual_}) vector->resize(0);
}

void SparseQrStep::factorize() {
  products_.end_iteration();
  if (factor_) factor_->invalidate();
  if (system_.add_implicit) preconditioned_ = false;
  if (system_.new_jacobian || !basis_is_accurate_) factorize_basis();
}

void SparseQrStep::factorize_basis() {
  const Stopwatch::Scope scope(context_.stopwatch, Phase::qr);
  ++context_.counts.qr_factorizations;
  basis_is_accurate_ = false;
  has_normal_ = false;
  basis_is_accurate_ = basis_.factorize(system_.jacobian);
}

auto SparseQrStep::reduced_hessian(double shift, Vector& full, Vector& product) {
  return [this, shift, &full, &product](const Vector& v, Vector& out) {
    if (system_.constraints() == 0) return system_.multiply(shift, v, out);
    basis_.expand(v, full);
    system_.multiply(shift, full, product);
    basis_.reduce(product, out);
  };
}

StepOutcome SparseQrStep::solve(const StepRequest& request, ScaledStep& step) {
  const Stopwatch::Scope scope(context_.stopwatch, Phase::solve);
  if (!basis_is_accurate_) return {StepOutcome::failed};
  const bool has_freedom = basis_.dimension() > 0;
  if (preconditioned_ && has_freedom && !factor_->factorize({request.shift})) return {StepOutcome::needs_shift};

  // Every start meets the linearised constraints, and CG then moves within the null space.
  Scratch::Loan imbalance = scratch_.lend(system_.variables());
  std::optional<double> size = preconditioned_ && has_freedom ? start_from_factor(request, step.s) : std::nullopt;
  double residual = size ? find_imbalance(request, request.shift, step.s, imbalance) : inf;
  if (!size || !(residual < *size)) {
    start_from_normal_step(request.h, step.s);
    size = residual = find_imbalance(request, request.shift, step.s, imbalance);
  }
  if (!std::isfinite(*size)) return {StepOutcome::failed};
  const double target = request.accuracy.tolerance(*size) * *size;
  const bool needs_cg = residual > target;
  factor_is_good_ = !needs_cg;
  if (needs_cg) {
    const StepOutcome outcome = solve_reduced_system(request.shift, target, step.s, imbalance);
    if (outcome.kind != StepOutcome::solved) return outcome;
  }

  const double shift = system_.multiplier_shift(request.shift);
  set_zero(team_, step.dy, system_.constraints());
  if (!request.accuracy.is_probe && (system_.constraints() > 0 || request.residual != nullptr)) {
    if (shift != request.shift) {
      find_imbalance(request, shift, step.s, imbalance);
    } else if (needs_cg && request.residual != nullptr) {
      system_.multiply(shift, step.s, *request.residual);
      assign(team_, *request.residual, *request.residual + request.g);
    }
    basis_.least_squares(imbalance, step.dy);
    if (request.residual != nullptr)
      add_product(system_.jacobian_pattern, system_.jacobian, step.dy, *request.residual, &team_);
  }
  return {all_finite(team_, step.s) && all_finite(team_, step.dy) ? StepOutcome::solved : StepOutcome::failed};
}

/// The preconditioner's own step is often accurate enough, and then spares CG's four passes through Q. Returns the size
/// that its residual is to be compared with.
std::optional<double> SparseQrStep::start_from_factor(const StepRequest& request, Vector& s) {
  const int n = system_.variables();
  const int m = system_.constraints();
  if (m == 0) return std::nullopt;
  Scratch::Loan both = scratch_.lend(n + m);
  const double size = write_right_hand_side(request, team_, both);
  factor_->solve_in_place(both);
  assign(team_, s, both.head(n));

  Scratch::Loan missed = scratch_.lend(request.h);
  add_transposed_product(system_.jacobian_pattern, system_.jacobian, s, missed, &team_);
  Scratch::Loan work = scratch_.lend(n);
  basis_.least_norm(missed, work);
  assign(team_, s, s - work);
  system_.multiply(request.shift, s, work);
  return std::min(size, norm(team_, work));
}

void SparseQrStep::start_from_normal_step(const Vector& h, Vector& s) {
  if (system_.constraints() == 0) return set_zero(team_, s, system_.variables());
  if (!has_normal_ || normal_for_ != h) {
    Scratch::Loan change = scratch_.lend(-h);
    basis_.least_norm(change, normal_);
    copy(team_, h, normal_for_);
    has_normal_ = true;
  }
  copy(team_, normal_, s);
}

double SparseQrStep::find_imbalance(const StepRequest& request, double shift, const Vector& s, Vector& imbalance) {
  const bool has_product = !s.isZero(0);
  if (has_product) system_.multiply(shift, s, imbalance);
  if (request.residual != nullptr) request.residual->resize(s.size());
  for_blocks(team_, s.size(), [&](Block block) {
    if (!has_product) block(imbalance).setZero();
    block(imbalance) = -(block(imbalance) + block(request.g));
    if (request.residual != nullptr) block(*request.residual) = -block(imbalance);
  });
  if (system_.constraints() == 0) {
    copy(team_, imbalance, reduced_residual_);
  } else {
    basis_.reduce(imbalance, reduced_residual_);
  }
  return norm(team_, reduced_residual_);
}

/// The products that one iteration's plain CG may take before the preconditioner would be cheaper.
int SparseQrStep::unpreconditioned_budget() const {
  if (!factor_) return first_budget;
  const double products = products_worth_a_preconditioner(cost(), factor_->cost());
  return static_cast<int>(std::clamp<double>(products, first_budget, greatest_budget));
}

/// Adds to s the Zv that brings `reduced_residual_` down to the target, and keeps the rotated imbalance current.
StepOutcome SparseQrStep::solve_reduced_system(double shift, double target, Vector& s, Vector& imbalance) {
  using Stop = ConjugateGradients::Stop;
  const bool is_free = system_.constraints() == 0;  // Z = I
  Scratch::Loan full = scratch_.lend(is_free ? 0 : system_.variables());
  Scratch::Loan rotated_product = scratch_.lend(full.size());
  const Vector& direction = is_free ? cg_.direction() : full;
  const auto preconditioner = [&](const Vector& r, Vector& out) {
    if (is_free) return factor_->solve_in_null_space(r, out, scratch_);
    basis_.expand(r, full);
    factor_->solve_in_null_space(full, full, scratch_);
    basis_.reduce(full, out);
  };
  const auto matrix = reduced_hessian(shift, full, rotated_product);
  const auto advance = [&](double length) {
    for_blocks(team_, s.size(), [&](Block block) {
      block(s) += length * block(direction);
      if (!is_free) block(imbalance) -= length * block(rotated_product);
    });
  };
  int products = 0;
  const auto run = [&](const Operator& with, int budget) {
    const Stop stop = cg_.solve(std::cref(matrix), with, reduced_residual_, target, budget, std::cref(advance),
                                context_.interruption, team_);
    products += cg_.products();
    products_.add(cg_.products());
    context_.counts.cg_products += cg_.products();
    return stop;
  };

  Stop stop = Stop::out_of_products;
  if (!preconditioned_) {
    stop = run(
        {}, system_.add_implicit ? std::clamp(5 * basis_.dimension(), 50, greatest_budget) : unpreconditioned_budget());
  }
  if (stop == Stop::out_of_products && !system_.add_implicit && !factor_) {
    // The analysis would set the peak of the memory. A QR that is made again is the same, so CG can go on.
    const bool makes_room = is_qr_worth_freeing(system_, cost());
    if (makes_room) basis_.release();
    factor();
    // A factor may cost so much that many more plain products are the better buy.
    const bool stays_plain = unpreconditioned_budget() > 2 * first_budget;
    if (!stays_plain && !turn_to_preconditioner()) return {StepOutcome::failed};
    if (makes_room) factorize_basis();
    if (stays_plain) stop = run({}, unpreconditioned_budget());
  }
  for (bool is_due = stop == Stop::out_of_products && !system_.add_implicit; is_due;) {
    if (!turn_to_preconditioner()) return {StepOutcome::failed};
    if (!factor_->factorize({shift})) return {StepOutcome::needs_shift};
    stop = run(std::cref(preconditioner), preconditioned_budget);
    const bool is_poor = stop == Stop::out_of_products || stop == Stop::bad_preconditioner;
    factor_is_good_ = !is_poor && cg_.products() <= slow_preconditioned;
    is_due = !factor_is_good_ && factor_->renew() && is_poor;
  }
  if (stop == Stop::bad_preconditioner && cg_.products() == 0) stop = run({}, last_resort_budget);

  if (stop == Stop::interrupted) return {StepOutcome::interrupted};
  if (stop == Stop::flat_or_negative) {
    lowest_direction_ = direction;
    return {StepOutcome::needs_shift, system_.flattening_shift(direction, curvature_along(direction))};
  }
  // Every CG iterate lowers the model, so an unconverged one is still a descent direction.
  return {products > 0 ? StepOutcome::solved : StepOutcome::failed};
}

double SparseQrStep::curvature_along(const Vector& s) {
  Scratch::Loan product = scratch_.lend(s.size());
  system_.multiply(0, s, product);
  return dot(team_, s, product);
}

std::optional<Eigenpair> SparseQrStep::rayleigh_pair(Vector s) {
  Vector v;
  basis_.reduce(s, v);
  if (!(v.norm() > 0)) return std::nullopt;
  basis_.expand(v.normalized(), s);
  return Eigenpair{curvature_along(s), std::move(s)};
}

std::optional<Eigenpair> SparseQrStep::leftmost(CurvatureUse use) {
  const Stopwatch::Scope scope(context_.stopwatch, Phase::lanczos);
  if (basis_.dimension() == 0) return std::nullopt;
  const LanczosEffort one_pass{.basis = use == CurvatureUse::report ? 3 : 8, .tolerance = 0, .restarts = 0};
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
  const FactorCost inverse = factor().cost();
  if (preconditioned_ ||
      inverse.preparation + inverse.factorization < thorough.basis * thorough.restarts * cost().product) {
    if (std::optional<KktFactor::Leftmost> lowest = factor_->leftmost(use, context_)) {
      std::optional<Eigenpair> pair = rayleigh_pair(std::move(lowest->direction));
      if (pair) pair->is_settled = pair->value < 0 || lowest->is_semidefinite;
      return pair;
    }
  }
  return leftmost_by_lanczos(thorough);
}

std::optional<double> SparseQrStep::needed_share_of_shift() {
  return preconditioned_ && factor_is_good_ ? factor_->needed_share_of_shift(context_) : std::nullopt;
}

std::optional<Eigenpair> SparseQrStep::leftmost_by_lanczos(const LanczosEffort& effort) {
  Vector start = Vector::Zero(basis_.dimension());
  Scratch::Loan full = scratch_.lend(system_.variables());
  if (lowest_direction_.size() > 0) {
    full = lowest_direction_;
    basis_.reduce(full, start);
  }
  Scratch::Loan product = scratch_.lend(system_.variables());
  std::optional<Eigenpair> pair =
      smallest_eigenpair(reduced_hessian(0, full, product), system_.hessian_norm, start, effort, context_);
  if (!pair) return std::nullopt;
  basis_.expand(pair->vector, lowest_direction_);
  pair->vector = lowest_direction_;
  return pair;
}

}  // namespace eipa
