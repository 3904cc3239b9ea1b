#include "eipa/solver.hpp"

#include <algorithm>
#include <cmath>

#include "solver/engine.hpp"

namespace eipa {
namespace {

/// A fixed variable's multiplier is infinite where its derivative is, as that of √x at 0.
std::vector<double> finite_part(std::vector<double> multipliers) {
  std::ranges::replace_if(
      multipliers, [](double value) { return !std::isfinite(value); }, 0.0);
  return multipliers;
}

}  // namespace

Result solve(const Problem& problem, const Options& options) { return Engine(problem).solve(options); }

Verification verify(const Problem& problem, const std::vector<double>& x, const Multipliers& multipliers,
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

struct Solver::State {
  State(Problem given_problem, Options given_options)
      : problem(std::move(given_problem)), options(std::move(given_options)) {}

  Problem problem;
  Options options;
  Engine engine{problem};
};

Solver::Solver(Problem problem, Options options)
    : state_(std::make_unique<State>(std::move(problem), std::move(options))) {}
Solver::Solver(Solver&& other) noexcept = default;
Solver& Solver::operator=(Solver&& other) noexcept = default;
Solver::~Solver() = default;

const Problem& Solver::problem() const { return state_->problem; }
Options& Solver::options() { return state_->options; }
const Options& Solver::options() const { return state_->options; }

void Solver::set_variable_bounds(std::vector<Bounds> bounds) { state_->problem.variable_bounds = std::move(bounds); }
void Solver::set_constraint_bounds(std::vector<Bounds> bounds) {
  state_->problem.constraint_bounds = std::move(bounds);
}

void Solver::set_start(std::vector<double> x, Multipliers multipliers) {
  state_->problem.start = std::move(x);
  state_->problem.start_multipliers = std::move(multipliers);
}

void Solver::warm_start(const Result& result) {
  if (result.x.empty()) return;
  set_start(result.x, {finite_part(result.y), finite_part(result.zl), finite_part(result.zu)});
}

Result Solver::solve() { return state_->engine.solve(state_->options); }

std::string_view version() { return EIPA_VERSION; }

}  // namespace eipa
