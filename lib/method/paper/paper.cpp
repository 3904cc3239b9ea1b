#include "method/paper/paper.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "method/trial_point.hpp"
#include "step/choice.hpp"

namespace eipa {
namespace {

// The paper has none of these. They keep r‖h‖² finite and the backtracking from going on for ever.
constexpr double greatest_penalty = 1e150;
constexpr double shortest_step = 1e-40;
constexpr int halving_limit = 60;
/// The paper's solves are exact, so CG goes as far as it can.
constexpr double solve_tolerance = 1e-12;
/// A step that ends on a bound to within rounding is cut by it. Taken whole, it would break (2.6) and make D singular.
constexpr double bound_rounding = 1e-12;

/// The numbers in brackets are the paper's equations.
class PaperMethod {
 public:
  PaperMethod(Workspace& workspace, const Options& options, Monitor& monitor, Context& context)
      : form_(workspace.form), newton_(workspace.newton), options_(options), monitor_(monitor), context_(context) {}

  Outcome run() {
    if (!start()) return {Status::evaluation_error, form_.failure() + " at the start"};
    double r = options_.paper_penalty;

    for (StepRecord step{.solver = newton_.kind()};;
         r = std::min(options_.paper_penalty_growth * r, greatest_penalty)) {
      compute_scaling();
      record(step);
      if (optimality() <= options_.tolerance) return converged();
      if (std::optional<Outcome> limit = limit_reached()) return *limit;

      // Steps 1 and 2: the QR factorisation (3.8), the shift, and s = Yu + Zv from (3.11) and (3.12), with Δλ from
      // (3.14). Algorithm 1 solves the extended system (2.5) instead.
      const std::optional<double> shift = compute_step();
      if (!shift)
        return limit_reached().value_or(Outcome{Status::no_progress, "the Newton system has no finite solution"});

      // Step 3: backtracking (3.13), which Algorithm 1 lacks.
      const double gamma = is_eipa() ? backtrack(r) : 1;

      // Step 4: interiorisation (2.7), and the multipliers.
      const std::optional<double> length = advance(damping() * gamma, gamma);
      if (!length) return limit_reached().value_or(Outcome{Status::evaluation_error, form_.failure()});
      step = {.kind = StepKind::newton, .solver = newton_.kind(), .shift = *shift, .length = *length, .dual_length = 1};
    }
  }

 private:
  [[nodiscard]] bool is_eipa() const { return options_.method == Method::paper; }
  [[nodiscard]] double optimality() const {
    return d_.cwiseProduct(point_.lagrangian_gradient).norm() + point_.h.norm();
  }

  /// The paper leaves the start open. It is moved only where it is not strictly inside, and λ is fitted to it.
  bool start() {
    const StartRules rules{.pushes = cold_pushes(options_),
                           .keep_interior = true,
                           .quasi_newton_memory = static_cast<int>(options_.quasi_newton_memory)};
    const Vector unscaled = Vector::Ones(form_.first_slack());
    form_.set_units({.typical_x = unscaled, .rows = Vector::Ones(form_.constraints())}, unscaled);
    if (!form_.start(start_of(form_.problem()), rules, point_)) return false;
    ones_.setOnes(form_.variables());
    point_.y.setZero();
    if (form_.constraints() > 0 && form_.variables() > 0 &&
        newton_.fit_multipliers(point_.jacobian, point_.gradient, solve_tolerance, d_lambda_)) {
      point_.y = d_lambda_;
    }
    form_.update_lagrangian_gradient(point_);
    return form_.evaluate_hessian(point_);
  }

  /// Coleman and Li's D, and η = ∂d²/∂x.
  void compute_scaling() {
    d_ = ones_;
    eta_.setZero(form_.variables());
    for (int i = 0; i < form_.variables(); ++i) {
      const double slope = point_.lagrangian_gradient[i];
      if (slope >= 0 && form_.lower()[i] > -inf) {
        d_[i] = std::sqrt(point_.x[i] - form_.lower()[i]);
        eta_[i] = 1;
      } else if (slope < 0 && form_.upper()[i] < inf) {
        d_[i] = std::sqrt(form_.upper()[i] - point_.x[i]);
        eta_[i] = -1;
      }
    }
  }

  /// Sets Δx and Δλ, and returns the shift.
  std::optional<double> compute_step() {
    // H = D ∇²l D + diag(∇l) diag(η)
    if (form_.variables() == 0 ||
        !newton_.factorize(point_.jacobian, point_.hessian, d_, point_.lagrangian_gradient.cwiseProduct(eta_), ones_)) {
      return std::nullopt;
    }
    // Scheme 3.1: B = Z'HZ + max(0, ρ - δ) I
    const std::optional<Eigenpair> lowest = is_eipa() ? newton_.leftmost(CurvatureUse::exact) : std::nullopt;
    delta_ = lowest ? std::optional(lowest->value) : std::nullopt;
    for (double rho = options_.paper_least_eigenvalue; std::isfinite(rho) && !context_.interruption.is_due();
         rho *= 10) {
      const double shift = is_eipa() ? std::max(0.0, rho - delta_.value_or(options_.paper_least_eigenvalue)) : 0;
      const StepOutcome outcome =
          newton_.solve({point_.lagrangian_gradient, point_.h, shift, {solve_tolerance}}, dx_, d_lambda_);
      if (outcome.kind == StepOutcome::solved) return shift;
      // Where the error in δ exceeds ρ, B is not definite after all, and ρ has to grow.
      if (outcome.kind != StepOutcome::needs_shift || !is_eipa()) break;
    }
    return std::nullopt;
  }

  /// Scheme 3.2, on P = f + (r/2)‖h‖². As published, its trial points may lie outside the bounds.
  double backtrack(double r) {
    const auto merit = [r](const Point& at) { return at.f + r / 2 * at.h.squaredNorm(); };
    Vector merit_gradient = point_.gradient;
    add_product(form_.jacobian_pattern(), point_.jacobian, r * point_.h, merit_gradient);
    const double slope = merit_gradient.dot(dx_);

    double gamma = 1;
    for (; gamma > shortest_step && !context_.interruption.is_due(); gamma /= 2) {
      trial_.x = point_.x + gamma * dx_;
      trial_is_evaluated_ = form_.evaluate_functions(trial_);
      if (trial_is_evaluated_ && merit(trial_) <= merit(point_) + options_.paper_armijo * gamma * slope) return gamma;
    }
    trial_is_evaluated_ = false;
    return gamma;
  }

  /// 0.99 τ where a bound cuts the step, and otherwise 1: on every step the factor would make convergence linear.
  [[nodiscard]] double damping() const {
    double tau = inf;
    for (int i = 0; i < form_.variables(); ++i) {
      if (dx_[i] != 0) tau = std::min(tau, ((dx_[i] < 0 ? form_.lower() : form_.upper())[i] - point_.x[i]) / dx_[i]);
    }
    return tau <= 1 + bound_rounding ? options_.paper_damping * std::min(tau, 1.0) : 1;
  }

  /// x += length·Δx and λ += Δλ. A point without finite values is rejected for one half as far.
  std::optional<double> advance(double length, double searched_length) {
    trial_.y = point_.y + d_lambda_;
    bool is_evaluated = trial_is_evaluated_ && length == searched_length;
    for (int halvings = 0; halvings < halving_limit && !context_.interruption.is_due();
         ++halvings, length /= 2, is_evaluated = false) {
      if (!is_evaluated) trial_.x = point_.x + length * dx_;
      trial_.x = trial_.x.cwiseMax(form_.lower()).cwiseMin(form_.upper());  // against rounding
      if (!(is_evaluated || form_.evaluate_functions(trial_)) || !differentiate(form_, trial_)) continue;
      std::swap(point_, trial_);
      return length;
    }
    return std::nullopt;
  }

  /// The bound multipliers are implicit in the method: each is the part of ∇l that pushes against its bound.
  void record(const StepRecord& step) {
    form_.bounds().multiply(point_.lagrangian_gradient, point_.z);
    point_.z = point_.z.cwiseMax(0.0);
    Vector residual = point_.lagrangian_gradient;
    form_.bounds().subtract_transposed(point_.z, residual);
    monitor_.record(point_, form_.violation(point_), max_norm(residual), step);
  }

  [[nodiscard]] Outcome converged() const {
    if (form_.violation(point_) > options_.violation_tolerance) {
      return {Status::no_progress, "the paper's stopping test holds, but violation_tolerance does not"};
    }
    Outcome outcome{Status::solved, fmt::format("the paper's stopping test holds: |D∇l| + |h| = {:.1e}", optimality()),
                    delta_};
    form_.write_answer(point_, outcome.answer.emplace());
    return outcome;
  }

  [[nodiscard]] std::optional<Outcome> limit_reached() const {
    if (monitor_.iterations() < options_.paper_iteration_limit) return monitor_.limit_reached();
    return Outcome{Status::iteration_limit,
                   fmt::format("the paper's limit of {} iterations is reached", monitor_.iterations()), delta_};
  }

  StandardForm& form_;
  ScaledNewton& newton_;
  const Options& options_;
  Monitor& monitor_;
  Context& context_;
  Iterate point_;
  Iterate trial_;
  bool trial_is_evaluated_ = false;
  Vector d_;
  Vector eta_;
  Vector dx_;
  Vector d_lambda_;
  Vector ones_;
  std::optional<double> delta_;
};

}  // namespace

Outcome run_paper(Workspace& workspace, const Options& options, Monitor& monitor, Context& context) {
  const bool is_eipa = options.method == Method::paper;
  const Step automatic = is_eipa ? qr_step_for(workspace.newton.system()) : Step::extended;
  workspace.reset(options.step == Step::automatic ? automatic : options.step,
                  is_eipa ? Convexity::shift_reduced_hessian : Convexity::ignore);
  monitor.begin_attempt();
  return PaperMethod(workspace, options, monitor, context).run();
}

}  // namespace eipa
