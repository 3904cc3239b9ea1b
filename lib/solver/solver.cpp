#include "eipa/solver.hpp"

#include <algorithm>
#include <cmath>
#include <new>
#include <tuple>

#include "derivatives/derivative_check.hpp"
#include "problem/extra_variables.hpp"
#include "solver/engine.hpp"
#include "solver/model_follower.hpp"

namespace eipa {
namespace {

/// A fixed variable's multiplier is infinite where its derivative is, as that of √x at 0.
std::vector<double> finite_part(std::vector<double> multipliers) {
  std::ranges::replace_if(
      multipliers, [](double value) { return !std::isfinite(value); }, 0.0);
  return multipliers;
}

/// A model's point may come without the entries of the extra variables and rows, and those of x follow from the rest.
void complete(const Problem& problem, std::vector<double>& x, Multipliers& multipliers) {
  const std::size_t extras = extra_count(problem);
  if (extras == 0) return;
  const auto fill_up = [&](std::vector<double>& entries, std::size_t size) {
    if (!entries.empty() && entries.size() + extras == size) entries.resize(size);
  };
  for (std::vector<double>* entries : {&x, &multipliers.zl, &multipliers.zu}) fill_up(*entries, problem.start.size());
  fill_up(multipliers.y, problem.constraint_bounds.size());
  if (x.size() == problem.start.size()) settle_extra_variables(problem, x);
}

/// Puts the first entries of `given` over those of `all`.
std::vector<double> overlaid(std::vector<double> all, const std::vector<double>& given, std::size_t count) {
  std::copy_n(given.begin(), std::min({count, given.size(), all.size()}), all.begin());
  return all;
}

/// Whether the result is of this problem's model, before that grew or had other extra variables.
bool is_of_earlier_structure(const Problem& problem, const Result& result) {
  if (!problem.source || !result.origin) return false;
  const auto had = std::tuple(result.origin->variables, result.origin->constraints, result.x.size());
  const auto has = std::tuple(problem.source->variables, problem.source->constraints, problem.start.size());
  return had != has && std::get<0>(had) <= std::get<0>(has) && std::get<1>(had) <= std::get<1>(has);
}

Verification verify_complete(const Problem& problem, const std::vector<double>& x, const Multipliers& multipliers,
                             const Options& options) {
  Verification found = Engine(problem).verify(x, multipliers, options);
  const bool has_failed_early = std::ranges::any_of(found.checks, [](const Verification::Check& check) {
    return !check.holds && (check.name == "values" || check.name == "bounds" || check.name == "constraints");
  });
  if (found.status != Status::no_progress || has_failed_early || problem.constraint_bounds.empty()) return found;

  // The multipliers may be at fault. Where they are not unique, least squares give some the wrong sign.
  Verification second = Engine(problem).verify(x, {}, options, Engine::Estimate::by_solving);
  if (!second.passed()) return found;
  if (multipliers.y.empty()) return second;
  found.message = "the multipliers are wrong, and the point passes without them";
  return found;
}

}  // namespace

Result solve(const Problem& problem, const Options& options) { return Engine(problem).solve(options); }

Result solve_observed(const Problem& problem, const Options& options, Observer& observer) {
  return Engine(problem).solve(options, &observer);
}

Verification verify(const Problem& problem, const std::vector<double>& x, const Multipliers& multipliers,
                    const Options& options) try {
  if (extra_count(problem) == 0) return verify_complete(problem, x, multipliers, options);
  std::vector<double> whole_x = x;
  Multipliers whole_multipliers = multipliers;
  complete(problem, whole_x, whole_multipliers);
  return verify_complete(problem, whole_x, whole_multipliers, options);
} catch (const std::bad_alloc&) {
  return {.status = Status::out_of_memory, .message = "out of memory"};
}

struct Solver::State {
  State(Problem given_problem, Options given_options)
      : problem(std::move(given_problem)), options(std::move(given_options)) {}

  Problem problem;
  Options options;
  Engine engine{problem};
  ModelFollower follower{problem};
  bool has_foreign_start = false;

  /// Whatever changes the problem goes through this, so that the later of two changes holds.
  Problem& present() {
    follower.catch_up();
    return problem;
  }
};

Solver::Solver(Problem problem, Options options)
    : state_(std::make_unique<State>(std::move(problem), std::move(options))) {}
Solver::Solver(Solver&& other) noexcept = default;
Solver& Solver::operator=(Solver&& other) noexcept = default;
Solver::~Solver() = default;

const Problem& Solver::problem() const { return state_->present(); }
Options& Solver::options() { return state_->options; }
const Options& Solver::options() const { return state_->options; }

void Solver::set_variable_bounds(std::vector<Bounds> bounds) { state_->present().variable_bounds = std::move(bounds); }
void Solver::set_constraint_bounds(std::vector<Bounds> bounds) {
  state_->present().constraint_bounds = std::move(bounds);
}

void Solver::set_start(std::vector<double> x, Multipliers multipliers) {
  Problem& problem = state_->present();
  complete(problem, x, multipliers);
  problem.start = std::move(x);
  problem.start_multipliers = std::move(multipliers);
  state_->has_foreign_start = false;
}

void Solver::warm_start(const Result& result) {
  if (result.x.empty()) return;
  const Problem& problem = state_->present();
  if (problem.source && result.origin && result.origin->model != problem.source->parameters) {
    state_->has_foreign_start = true;
  } else if (is_of_earlier_structure(problem, result)) {
    const std::size_t n = result.origin->variables;
    const std::vector<double> zeros(problem.start.size());
    set_start(overlaid(problem.start, result.x, n),
              {overlaid(std::vector<double>(problem.constraint_bounds.size()), finite_part(result.y),
                        result.origin->constraints),
               overlaid(zeros, finite_part(result.zl), n), overlaid(zeros, finite_part(result.zu), n)});
  } else {
    set_start(result.x, {finite_part(result.y), finite_part(result.zl), finite_part(result.zu)});
  }
}

Result Solver::solve() { return solve_observed(nullptr); }

Result Solver::solve_observed(Observer* observer) try {
  if (std::optional<std::string> fault = state_->follower.find_fault()) return {.message = std::move(*fault)};
  if (state_->has_foreign_start) {
    return {.message =
                "the result given to warm_start is not of this model; to start from its numbers all the same, call "
                "set_start(result.x, {result.y, result.zl, result.zu})"};
  }
  state_->follower.catch_up();
  return state_->engine.solve(state_->options, observer);
} catch (const std::bad_alloc&) {
  return {.status = Status::out_of_memory, .message = "out of memory"};
}

std::string_view version() { return EIPA_VERSION; }

std::vector<DerivativeError> check_derivatives(const Problem& problem, double tolerance) {
  if (const std::optional<std::string> fault = find_fault(problem)) throw std::invalid_argument(*fault);
  if (!(tolerance > 0)) throw std::invalid_argument(fmt::format("the tolerance is {}, but must be > 0", tolerance));
  Context context;
  return find_derivative_errors(problem, tolerance, context);
}

}  // namespace eipa
