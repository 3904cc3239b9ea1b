#include "solver/engine.hpp"

#include <fmt/format.h>

#include <new>
#include <system_error>
#include <thread>

#include "base/source.hpp"
#include "base/wording.hpp"
#include "derivatives/derivative_check.hpp"
#include "linalg/capacity.hpp"
#include "method/paper/paper.hpp"
#include "options/registry.hpp"
#include "problem/extra_variables.hpp"
#include "problem/validation.hpp"
#include "solver/attempts.hpp"
#include "solver/verification.hpp"

namespace eipa {
namespace {

constexpr Index iterations_after_conflict = 40;

std::string summarize(const std::vector<DerivativeError>& errors) {
  constexpr std::size_t named = 3;
  std::string text = errors.front().message;
  for (std::size_t k = 1; k < std::min(errors.size(), named); ++k) text += "; " + errors[k].message;
  return errors.size() > named ? fmt::format("{}; and {} more", text, errors.size() - named) : text;
}

Setup setup_of(const Problem& problem, const Options& options) {
  const Selection kept(problem);
  const Index inequalities = std::ssize(kept.slack_rows);
  return {.method = options.method,
          .step = options.step,
          .variables = std::ssize(problem.start),
          .fixed_variables = std::ssize(problem.start) - std::ssize(kept.variables),
          .equalities = std::ssize(kept.rows) - inequalities,
          .inequalities = inequalities,
          .jacobian_entries = std::ssize(problem.jacobian.pattern),
          .hessian_entries = std::ssize(problem.hessian.pattern)};
}

int count_threads(const Problem& problem, const Options& options) {
  constexpr std::size_t items_a_thread = 30'000;  // with fewer, a thread saves nothing
  constexpr std::size_t most_by_default = 8;      // beyond these, the serial share leaves little to gain
  if (options.threads == 1) return 1;
  if (options.threads > 1)
    return static_cast<int>(std::clamp<Index>(std::thread::hardware_concurrency(), 1, options.threads));
  if (options.cpu_time_limit < inf) return 1;  // which gets the most out of that time
  const std::size_t items = problem.start.size() + problem.constraint_bounds.size() + problem.jacobian.pattern.size() +
                            problem.hessian.pattern.size();
  const auto useful = static_cast<int>(std::min(items / items_a_thread, most_by_default));
  return useful > 1 ? std::min(useful, available_processors()) : 1;
}

/// Runs a part of the solve. What it throws becomes the result's status.
template <typename Part>
bool survive(auto& result, const Context& context, const Options& options, const Part& part) {
  try {
    try {
      part();
      return true;
    } catch (const CallbackError& error) {
      result.status = Status::evaluation_error;
      result.exception = error.cause();
      result.message = error.what();
    } catch (const Interrupted&) {
      Outcome outcome = interrupted(context.interruption, options);
      result.status = outcome.status;
      result.message = std::move(outcome.message);
    } catch (const TooLarge& error) {
      result.status = Status::out_of_memory;
      result.message = error.what();
    } catch (const std::length_error&) {
      throw std::bad_alloc();
    } catch (const std::system_error& error) {  // no lock was to be had
      result.status = Status::out_of_memory;
      result.message = error.what();
    } catch (const std::bad_alloc&) {
      throw;
    } catch (const std::exception& error) {
      result.status = Status::no_progress;
      result.message = std::string("internal error: ") + error.what();
    }
  } catch (const std::bad_alloc&) {
    result.status = Status::out_of_memory;
    result.message = "out of memory";  // short enough to need no allocation
  }
  return false;
}

}  // namespace

template <typename... Parameters>
void Engine::tell(void (Observer::*event)(Parameters...), const std::type_identity_t<Parameters>&... arguments) {
  if (observer_ != nullptr) guarded("log", [&] { (observer_->*event)(arguments...); });
}

Result Engine::solve(const Options& user_options, Observer* observer) {
  TextLog log(std::cref(user_options.log));
  observer_ = observer == nullptr && user_options.log ? &log : observer;
  context_.reset();
  Result result;
  Options options;
  std::optional<Monitor> monitor;
  std::optional<Answer> answer;

  bool is_intact = survive(result, context_, options, [&] {
    options = user_options;
    if (observer_ != nullptr) context_.notes.sink = [this](std::string_view note) { tell(&Observer::on_note, note); };
    const Stopwatch::Scope scope(context_.stopwatch, Phase::other);
    result.origin = problem_.source ? problem_.source->origin() : std::make_shared<const ResultOrigin>();
    Outcome outcome = run(options, monitor);
    result.status = outcome.status;
    result.message = std::move(outcome.message);
    if (const auto oversight = find_oversight(problem_)) result.message += "; " + *oversight;
    result.curvature = outcome.curvature;
    result.objective_error = outcome.objective_error;
    answer = std::move(outcome.answer);
  });
  if (monitor) {
    result.iterations = monitor->iterations();
    result.attempts = monitor->attempts();
    if (is_intact) result.step = workspace_->newton.kind();
    if (result.iterations > 0) result.step = monitor->most_used_solver();
    is_intact &= survive(result, context_, options, [&] {
      if (!answer) answer = monitor->best();
      if (answer) write_point(std::move(*answer), options, result);
    });
  }
  context_.team.resize(1);  // no thread outlives the call
  write_costs(result);
  Result unused;  // an observer that fails now must not cost the answer
  survive(unused, context_, options, [&] { tell(&Observer::on_result, result); });
  observer_ = nullptr;
  monitor.reset();
  context_.notes.sink = nullptr;
  if (!is_intact) workspace_.reset();  // an exception may have left it half built
  return result;
}

Verification Engine::verify(const std::vector<double>& x, const Multipliers& multipliers, Options options,
                            Estimate estimate) {
  context_.reset();
  Verification verification;
  survive(verification, context_, options, [&] {
    options.method = Method::primal_dual;
    options.presolve = false;
    std::optional<std::string> fault = prepare(options);
    if (!fault) fault = find_point_fault(problem_, x, multipliers);
    if (fault) {
      verification.message = std::move(*fault);
    } else {
      UserPoint point = to_user_point(x, multipliers);
      if (extra_count(problem_) > 0 && point.y.size() > 0)
        settle_extra_multipliers(problem_, x, Out(point.y.data(), point.y.size()));
      if (estimate == Estimate::by_solving) take_multipliers_of_solve(*workspace_, options, context_, point);
      verification = verify_point(*workspace_, point, options, context_);
    }
  });
  context_.team.resize(1);
  return verification;
}

std::optional<std::string> Engine::find_input_fault(const Options& options) const {
  if (problem_.start.size() != variables_) {
    return fmt::format("the new start has {} entries, but the problem has {} variables", problem_.start.size(),
                       variables_);
  }
  if (problem_.constraint_bounds.size() != constraints_) {
    return fmt::format("the new constraint_bounds has {} entries, but the problem has {} constraints",
                       problem_.constraint_bounds.size(), constraints_);
  }
  if (std::optional<std::string> fault = find_fault(options)) return fault;
  if (std::optional<std::string> fault = find_fault(problem_)) return fault;
  return find_hessian_fault(problem_, options);
}

std::optional<std::string> Engine::prepare(Options& options) {
  if (std::optional<std::string> fault = find_input_fault(options)) return fault;
  if (plan_hessian(problem_, options).is_operator())
    options.step = Step::sparse_qr;  // the only one that needs no entries
  context_.interruption =
      Interruption(options.time_limit - context_.stopwatch.elapsed(), options.stop_flag, options.cpu_time_limit);
  context_.team.resize(count_threads(problem_, options));

  if (options.check_derivatives) {
    const std::vector<DerivativeError> errors = find_derivative_errors(problem_, usual_derivative_tolerance, context_);
    for (const DerivativeError& error : errors) context_.notes.write(error.message);
    if (!errors.empty()) return summarize(errors);
    if (!context_.interruption.is_due())
      context_.notes.write("the derivatives that could be checked agree with finite differences");
  }
  make_workspace(options);
  return std::nullopt;
}

void Engine::make_workspace(const Options& options) {
  presolve_.run(options, context_);
  const Problem& presolved = presolve_.problem();
  const HessianPlan plan = plan_hessian(problem_, options);
  if (workspace_ && (&workspace_->form.problem() != &presolved || !workspace_->form.fits(plan))) workspace_.reset();
  if (!workspace_) workspace_ = std::make_unique<Workspace>(presolved, plan, options.step, context_);
  workspace_->form.functions().reset();
}

Outcome Engine::run(Options& options, std::optional<Monitor>& monitor) {
  if (std::optional<std::string> fault = prepare(options)) return {Status::invalid_problem, *fault};
  if (observer_ != nullptr) tell(&Observer::on_setup, setup_of(problem_, options));
  if (const auto oversight = find_oversight(problem_)) context_.notes.write(*oversight);
  if (const std::size_t removed = presolve_.removed_rows())
    context_.notes.write(fmt::format("the presolve has removed {}", counted(removed, "constraint")));
  const std::optional<std::string> conflict = presolve_.conflict();
  const Options given = options;
  if (conflict) {  // The status is known, and the method only looks for a point of little violation.
    options.attempt_limit = 1;
    options.iteration_limit = std::min(options.iteration_limit, iterations_after_conflict);
  }
  if (!conflict && presolve_.removed_rows() == 0) return run_method(options, monitor);

  Outcome outcome{Status::evaluation_error, ""};
  try {
    outcome = run_method(options, monitor);
  } catch (const CallbackError&) {
    if (monitor->best()) throw;
  }
  if (has_presolve_misled(outcome, *monitor, options)) {
    context_.notes.write("the presolved problem does not serve; trying again without the presolve");
    (options = given).presolve = false;
    monitor.reset();
    make_workspace(options);
    return run_method(options, monitor);
  }
  const bool has_verdict =
      is_solution(outcome.status) || outcome.status == Status::infeasible || outcome.status == Status::stopped;
  return conflict && !has_verdict ? Outcome{Status::infeasible, *conflict} : outcome;
}

// A row may not be linear after all. Or it may fix a variable where a function has no value or no slope, as x·log x and
// √x have none at 0, which an interior-point method would only approach.
bool Engine::has_presolve_misled(const Outcome& outcome, const Monitor& monitor, const Options& options) {
  const std::optional<Answer>& answer = outcome.answer ? outcome.answer : monitor.best();
  if (!answer) return outcome.status == Status::evaluation_error;
  if (!presolve_.is_borne_out(view(answer->point.x), view(answer->constraints))) return true;
  if (!is_solution(outcome.status)) return false;
  UserPoint point = answer->point;
  measure_stationarity(point);
  presolve_.restore_multipliers(point);
  return !all_finite(point.y) || presolve_.violation(view(answer->constraints)) > options.violation_tolerance;
}

Outcome Engine::run_method(const Options& options, std::optional<Monitor>& monitor) {
  monitor.emplace(workspace_->form, options, context_,
                  [this, &options](const Progress& progress) { return report(options, progress); });
  const auto method = options.method == Method::primal_dual ? run_primal_dual : run_paper;
  Outcome outcome = method(*workspace_, options, *monitor, context_);
  // Finite differences that are interrupted leave no values, which is no fault of the problem's.
  if (outcome.status == Status::evaluation_error && context_.interruption.is_due())
    return monitor->limit_reached().value_or(outcome);
  return outcome;
}

bool Engine::report(const Options& options, const Progress& progress) {
  // The method's figures are not those of a model with extra variables.
  const bool has_extras = extra_count(problem_) > 0;
  UserPoint& point = reported_.point;
  if (options.on_iteration || (observer_ != nullptr && has_extras)) {
    if (has_extras) {
      workspace_->form.write_answer(progress.point, reported_);
    } else {
      workspace_->form.to_user(progress.point, point);
    }
    measure_stationarity(point);
    presolve_.restore_multipliers(point);
  }
  Iteration iteration{.number = progress.iteration,
                      .restoration = progress.step.kind == StepKind::restoration,
                      .objective = has_extras ? reported_.objective : progress.point.user_objective,
                      .violation = progress.violation,
                      .stationarity = has_extras ? point.stationarity : progress.stationarity,
                      .barrier = progress.step.barrier,
                      .shift = progress.step.shift,
                      .step_length = progress.step.length,
                      .cg_products = progress.cg_products,
                      .dual_step_length = progress.step.dual_length,
                      .trials = progress.trials};
  tell(&Observer::on_iterate, iteration, progress.step.kind);
  if (!options.on_iteration) return true;
  iteration.x = view(point.x);
  iteration.y = view(point.y);
  iteration.zl = view(point.zl);
  iteration.zu = view(point.zu);
  iteration.stationarity = point.stationarity;
  return guarded("iteration", [&] { return options.on_iteration(iteration); });
}

void Engine::measure_stationarity(UserPoint& point) {
  if (extra_count(problem_) > 0) settle_extra_multipliers(problem_, view(point.x), Out(point.y.data(), point.y.size()));
  workspace_->form.measure_stationarity(point);
}

void Engine::write_point(Answer answer, const Options& options, Result& result) {
  // After a callback has failed, none is called again.
  if (result.status != Status::evaluation_error) {
    survive(result, context_, options, [&] {
      measure_stationarity(answer.point);
      result.complementarity = workspace_->form.complementarity(answer.point, answer.constraints, answer.sizes);
    });
  }
  presolve_.restore_multipliers(answer.point);
  result.constraints = to_standard(answer.constraints);
  result.y = to_standard(answer.point.y);
  result.zl = to_standard(answer.point.zl);
  result.zu = to_standard(answer.point.zu);
  result.sizes = to_standard(answer.sizes);
  result.x = to_standard(answer.point.x);  // last, so that a result with a point has the rest too
  result.objective = answer.objective;
  result.violation = std::max(answer.violation, presolve_.violation(view(answer.constraints)));
  result.stationarity = answer.point.stationarity;
}

void Engine::write_costs(Result& result) {
  result.evaluations = context_.counts.evaluations;
  result.qr_factorizations = context_.counts.qr_factorizations;
  result.cholmod_factorizations = context_.counts.cholmod_factorizations;
  result.lanczos_products = context_.counts.lanczos_products;
  result.cg_products = context_.counts.cg_products;
  result.seconds = context_.stopwatch.elapsed();
  result.evaluation_seconds = context_.stopwatch.seconds(Phase::evaluation);
  PhaseSeconds& phases = result.phases;
  phases = {.analysis = context_.stopwatch.seconds(Phase::analysis),
            .qr = context_.stopwatch.seconds(Phase::qr),
            .cholmod = context_.stopwatch.seconds(Phase::cholmod),
            .lanczos = context_.stopwatch.seconds(Phase::lanczos),
            .solve = context_.stopwatch.seconds(Phase::solve)};
  phases.other = result.seconds - result.evaluation_seconds - phases.analysis - phases.qr - phases.cholmod -
                 phases.lanczos - phases.solve;
}

}  // namespace eipa
