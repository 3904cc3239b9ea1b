#include "casadi/session.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "base/source.hpp"
#include "eipa/import.hpp"
#include "eipa/solver.hpp"
#include "ipopt/log.hpp"
#include "ipopt/outcome.hpp"
#include "ipopt/restatement.hpp"
#include "ipopt/stride.hpp"

namespace eipa::plugin {

Functions import_functions(Sizes sizes, const Formulas& formulas) {
  modelling::Import graph(sizes.variables, sizes.parameters);
  std::vector<Expression> x(sizes.variables);
  std::vector<Expression> p(sizes.parameters);
  std::vector<Expression> g(sizes.constraints);
  for (Index j = 0; j < sizes.variables; ++j) x[j] = graph.variable(j);
  for (Index k = 0; k < sizes.parameters; ++k) p[k] = graph.parameter(k);
  const Expression f = formulas(x, p, g);
  graph.set_functions(g, f);
  Problem problem = graph.problem({.start = std::vector<double>(x.size()),
                                   .variable_bounds = std::vector<Bounds>(x.size()),
                                   .constraint_bounds = std::vector<Bounds>(g.size())},
                                  /*may_add_variables=*/true);
  return {std::move(problem.objective), std::move(problem.gradient), std::move(problem.constraints),
          std::move(problem.jacobian),  std::move(problem.hessian),  std::move(problem.structure),
          std::move(problem.source),    graph.parameter_values()};
}

Settings::Settings(std::span<const Option> options) {
  ipopt::GivenOptions given(ipopt::Reach::output);
  for (const auto [name, value] : options) given.set(name, value);
  given.read_ipopts_file();
  state_ = std::make_shared<const ipopt::Settings>(given.resolve());
}

bool Settings::wants_hessian() const { return state_->options.hessian != HessianSource::quasi_newton; }
double Settings::violation_tolerance() const { return state_->options.violation_tolerance; }

class Session::State {
 public:
  State(Sizes sizes, Functions functions, std::shared_ptr<const ipopt::Settings> settings,
        ipopt::Output::Console console)
      : n_(sizes.variables),
        m_(sizes.constraints),
        extras_(functions.source ? functions.source->extras : 0),
        settings_(std::move(settings)),
        parameters_(functions.parameters),
        functions_(std::move(functions)),
        output_(std::move(console)) {
    output_.follow(settings_->driver);
    for (const std::string& notice : settings_->notices) output_.write(ipopt::Level::notice, "eipa: notice: " + notice);
  }

  Outcome solve(const Call& call) {
    const ipopt::DriverOptions& driver = settings_->driver;
    const ipopt::Scaling scaling = load(call);
    const Problem& problem = solver_->problem();
    const std::unique_ptr<ipopt::Log> log = ipopt::start_own_log(output_, /*rescales=*/false);
    ipopt::Stride stride;
    Options& options = solver_->options() = ipopt::options_for(problem, *settings_);
    Index last_number = -1;
    options.on_iteration = [&](const Iteration& now) {
      const double step_norm = stride.measure(now, scaling);
      if (std::exchange(last_number, now.number) == now.number) return true;  // the start of a later attempt
      return call.on_iteration(now, step_norm, [&] {
        std::vector<double> rows(m_ + extras_);
        if (m_ > 0) problem.constraints(now.x, rows);
        write(now.x, rows, now.y, now.zl, now.zu, call.point);
      });
    };

    Result result = solver_->solve_observed(log->observer());
    const ApplicationReturnStatus code = ipopt::return_code(result, options, driver);
    log->finish(result, code);
    if (!driver.gives_fixed_multipliers) ipopt::clear_fixed_multipliers(problem, result);
    if (!result.x.empty()) write(result.x, result.constraints, result.y, result.zl, result.zu, call.point);
    message_ = std::move(result.message);
    return {result.status, ipopt::name_of(code), message_, result.objective, result.iterations, result.exception};
  }

 private:
  /// Gives the solver the call's parameters, bounds and start.
  ipopt::Scaling load(const Call& call) {
    std::ranges::copy(call.parameters, parameters_->begin());
    const auto ranges = [&](std::size_t first, std::size_t count, Bounds of_extras) {
      std::vector<Bounds> bounds(count + extras_, of_extras);
      for (std::size_t k = 0; k < count; ++k) bounds[k] = {call.lower[first + k], call.upper[first + k]};
      return bounds;
    };
    Problem data{.start = std::vector<double>(n_ + extras_),
                 .variable_bounds = ranges(0, n_, {}),
                 .constraint_bounds = ranges(n_, m_, {0, 0})};
    if (!solver_) attach_functions(data);
    ipopt::Scaling scaling = ipopt::restate(data, settings_->driver);
    if (solver_) {
      solver_->set_variable_bounds(std::move(data.variable_bounds));
      solver_->set_constraint_bounds(std::move(data.constraint_bounds));
    } else {
      solver_.emplace(std::move(data));
    }
    const In x = call.point.values.first(n_);
    solver_->set_start({x.begin(), x.end()}, scaling.signed_like_ipopt(start_multipliers(call.point.multipliers)));
    return scaling;
  }

  void attach_functions(Problem& problem) {
    problem.objective = std::move(functions_.objective);
    problem.gradient = std::move(functions_.gradient);
    if (m_ + extras_ > 0) problem.constraints = std::move(functions_.constraints);
    problem.jacobian = std::move(functions_.jacobian);
    problem.hessian = std::move(functions_.hessian);
    problem.structure = std::move(functions_.structure);
    problem.source = std::move(functions_.source);
  }

  /// CasADi passes zeros for multipliers that the user left out, as in the first step of a closed loop.
  [[nodiscard]] Multipliers start_multipliers(In given) const {
    if (!settings_->driver.warm_start || std::ranges::all_of(given, [](double each) { return each == 0; })) return {};
    Multipliers start{{given.begin() + static_cast<Index>(n_), given.end()}};
    for (const double multiplier : given.first(n_)) {
      start.zl.push_back(std::max(0.0, -multiplier));
      start.zu.push_back(std::max(0.0, multiplier));
    }
    return start;
  }

  void write(In x, In rows, In y, In zl, In zu, Point point) const {
    const double sign = solver_->problem().sense == Sense::maximize ? -1 : 1;
    std::ranges::copy(rows.first(m_), std::ranges::copy(x.first(n_), point.values.begin()).out);
    for (std::size_t j = 0; j < n_; ++j) point.multipliers[j] = sign * (zu[j] - zl[j]);
    for (std::size_t i = 0; i < m_; ++i) point.multipliers[n_ + i] = sign * y[i];
  }

  const std::size_t n_, m_, extras_;
  const std::shared_ptr<const ipopt::Settings> settings_;
  const std::shared_ptr<std::vector<double>> parameters_;
  Functions functions_;  // until the solver has them
  ipopt::Output output_;
  std::optional<Solver> solver_;
  std::string message_;
};

Session::Session(Sizes sizes, Functions functions, Settings settings,
                 std::function<void(std::string_view line)> console)
    : state_(std::make_unique<State>(sizes, std::move(functions), std::move(settings.state_), std::move(console))) {}

Session::~Session() = default;

Outcome Session::solve(const Call& call) { return state_->solve(call); }

}  // namespace eipa::plugin
