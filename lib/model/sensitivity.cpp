// A parameter's change is a change of the problem, which the solver's Sensitivity answers.

#include <fmt/format.h>

#include <algorithm>

#include "expression/evaluator.hpp"
#include "expression/planning.hpp"
#include "expression/sweeps.hpp"
#include "model/access.hpp"
#include "model/interpreter.hpp"
#include "model/reading.hpp"
#include "model/state.hpp"

namespace eipa {
namespace {

using expression::scaled;
using modelling::Access;
using modelling::Op;
using Doubles = std::vector<double>;

/// The local derivatives of some functions by the variables and the parameters, at one point.
class Derivatives {
 public:
  /// The point has x and then the parameters. With a weight of 0 the Hessian is left out.
  Derivatives(const modelling::Tape& tape, const modelling::Functions& functions, Doubles point, double weight,
              In y) try
      : plan_(split(tape, functions, Interruption(), /*by_parameters=*/true).plan),
        pattern_(plan_hessian(plan_)),
        hessian_(pattern_.size()) {
    const Doubles& present = *tape.parameters;  // Those that are newer than the solution are missing.
    point.insert(point.end(), present.end() - (plan_.n - point.size()), present.end());
    expression::Evaluator evaluator(plan_, 1);
    const In slopes = evaluator.local_slopes(point);
    slopes_.assign(slopes.begin(), slopes.end());
    if (weight != 0) evaluator.local_hessian(point, weight, y, hessian_);
  } catch (const expression::ExpressionError& error) {
    throw modelling::too_large(error);
  }

  /// A zero for each variable, parameter and row, in that order.
  [[nodiscard]] Doubles zeros() const { return Doubles(std::size_t{plan_.n} + plan_.row_count()); }
  [[nodiscard]] std::size_t first_row() const { return plan_.n; }

  /// Completes `tangent` with the rows' derivatives along it. To `weights`, which has those of the rows, it adds the
  /// weighted rows' gradient and the Hessian times the tangent. Only the block that joins variables with parameters is
  /// complete.
  void sweep(Doubles& tangent, Doubles& weights) const {
    push_forward(plan_, slopes_, tangent);
    for (std::size_t k = 0; k < hessian_.size(); ++k) {
      const auto [row, column] = pattern_[k];
      if (hessian_[k] == 0) continue;
      weights[row] += scaled(tangent[column], hessian_[k]);
      if (row != column) weights[column] += scaled(tangent[row], hessian_[k]);
    }
    pull_back(plan_, slopes_, 0, weights);
  }

 private:
  expression::Plan plan_;
  std::vector<Entry> pattern_;
  Doubles slopes_, hessian_;
};

/// Those of one expression.
struct Partials {
  std::vector<std::pair<Id, double>> by_variables;
  Doubles by_parameters{};  ///< Empty for zero.

  [[nodiscard]] Doubles spread(std::size_t n, double factor) const {
    Doubles all(n);
    for (const auto& [variable, slope] : by_variables) all[variable] = factor * slope;
    return all;
  }
};

Doubles slice(const Doubles& all, std::size_t first, std::size_t count) {
  const In part = In(all).subspan(first, count);
  return {part.begin(), part.end()};
}

Doubles joined(Doubles head, const Doubles& tail) {
  head.insert(head.end(), tail.begin(), tail.end());
  return head;
}

}  // namespace

struct ModelSensitivity::ParameterState {
  [[nodiscard]] std::size_t n() const { return x.size(); }

  /// Made at the first use, since a covariance needs none.
  const Derivatives& derivatives() {
    if (!made) made.emplace(*tape, functions.now(), joined(x, values), sense == Sense::minimize ? 1 : -1, y);
    return *made;
  }

  [[nodiscard]] Id index_of(const Expression& parameter) const {
    const Id index = modelling::index_of(parameter, Op::parameter, tape.get());
    if (index >= values.size()) throw ModelError(modelling::describe(parameter) + " is newer than the solution");
    return index;
  }

  [[nodiscard]] Id root_of(const Expression& output) const {
    require_usable(output, *tape, [] { return "the output"; });
    const Id root = Access::node_on(*tape, output);
    (void)value_at(*tape, root, In(x).first(own), values);  // Refuses a newer variable.
    return root;
  }

  [[nodiscard]] Derivatives derivatives_of(Array<Id> roots) const {
    roots.push_back(tape->add_constant(0));  // In the objective's place.
    return {*tape, {own, std::move(roots)}, joined(slice(x, 0, own), values), 0, {}};
  }

  [[nodiscard]] Partials partials_of(const Expression& output) const {
    tape->collect_if_due();  // Each question leaves a constant behind.
    const Id root = root_of(output);
    if ((*tape)[root].op == Op::variable) return {{{(*tape)[root].index(), 1.0}}};
    const Derivatives alone = derivatives_of({root});
    Doubles tangent = alone.zeros();
    Doubles slopes = tangent;
    slopes[alone.first_row()] = 1;
    alone.sweep(tangent, slopes);
    Partials partials{{}, slice(slopes, own, values.size())};
    for (Id j = 0; j < own; ++j) {
      if (slopes[j] != 0) partials.by_variables.emplace_back(j, slopes[j]);
    }
    return partials;
  }

  ProblemChange change_by(const Doubles& direction) {
    Doubles tangent = derivatives().zeros();
    Doubles product = tangent;
    std::ranges::copy(direction, &tangent[n()]);
    made->sweep(tangent, product);
    return {.objective = tangent.back(),
            .constraints = slice(tangent, made->first_row(), y.size()),
            .gradient = slice(product, 0, n())};
  }

  /// The transpose of that.
  Doubles gradient_of(const ProblemChange& weights) {
    Doubles tangent = derivatives().zeros();
    Doubles product = tangent;
    std::ranges::copy(weights.gradient, tangent.begin());
    std::ranges::copy(weights.constraints, &product[made->first_row()]);
    product.back() = weights.objective;
    made->sweep(tangent, product);
    return slice(product, n(), values.size());
  }

  std::shared_ptr<modelling::Tape> tape;
  modelling::PinnedFunctions functions;
  Id own;  // The model's variables, without the extra ones.
  std::shared_ptr<const ProblemSource> source;
  Sense sense;
  Doubles x, y;
  Doubles values;  // At the solution.
  std::optional<Derivatives> made{};
};

ModelSensitivity Model::sensitivity(const Result& solution) const {
  const modelling::Reading reading(*state_->tape, solution);
  const modelling::Analysis& analysis = state_->analyzed();
  Doubles values = *state_->tape->parameters;
  std::ranges::copy(reading.parameters(), values.begin());
  auto parameters = std::make_unique<ModelSensitivity::ParameterState>(
      ModelSensitivity::ParameterState{state_->tape, analysis.functions, static_cast<Id>(analysis.source->variables),
                                       analysis.source, state_->data.sense, solution.x, solution.y, std::move(values)});
  return {problem(), solution, std::move(parameters)};
}

ModelSensitivity::ModelSensitivity(Problem problem, const Result& solution, std::unique_ptr<ParameterState> parameters)
    : Sensitivity(std::move(problem), solution), parameters_(std::move(parameters)) {}
ModelSensitivity::ModelSensitivity(ModelSensitivity&& other) noexcept = default;
ModelSensitivity& ModelSensitivity::operator=(ModelSensitivity&& other) noexcept = default;
ModelSensitivity::~ModelSensitivity() = default;

double ModelSensitivity::derivative(const Expression& output, const Expression& parameter) const {
  const Id index = parameters_->index_of(parameter);
  return gradient(output)[index];
}

std::vector<double> ModelSensitivity::derivatives(const std::vector<Expression>& outputs,
                                                  const Expression& parameter) const {
  const Doubles moves = forward(parameter).x;
  parameters_->tape->collect_if_due();
  Array<Id> roots;
  for (const Expression& output : outputs) roots.push_back(parameters_->root_of(output));
  const modelling::Tape& tape = *parameters_->tape;
  if (std::ranges::all_of(roots, [&](Id root) { return tape[root].op == Op::variable; })) {
    Doubles slopes;
    for (const Id root : roots) slopes.push_back(moves[tape[root].index()]);
    return slopes;
  }
  const Derivatives together = parameters_->derivatives_of(std::move(roots));
  Doubles tangent = together.zeros();
  Doubles unused = tangent;
  const Id own = parameters_->own;
  std::copy_n(moves.begin(), own, tangent.begin());
  tangent[own + parameters_->index_of(parameter)] = 1;
  together.sweep(tangent, unused);
  return slice(tangent, together.first_row(), outputs.size());
}

SolutionChange ModelSensitivity::forward(const Expression& parameter) const {
  Doubles direction(parameters_->values.size());
  direction[parameters_->index_of(parameter)] = 1;
  return forward(parameters_->change_by(direction));
}

std::vector<double> ModelSensitivity::gradient(const SolutionChange& weights) const {
  return parameters_->gradient_of(reverse(weights));
}

std::vector<double> ModelSensitivity::gradient(const Expression& output) const {
  const Partials partials = parameters_->partials_of(output);
  Doubles total = gradient({.x = partials.spread(parameters_->n(), 1)});
  for (std::size_t k = 0; k < partials.by_parameters.size(); ++k) total[k] += partials.by_parameters[k];
  return total;
}

Result ModelSensitivity::predict() const {
  Doubles change = parameters_->values;
  for (std::size_t k = 0; k < change.size(); ++k) change[k] = (*parameters_->tape->parameters)[k] - change[k];
  Result predicted = predict(parameters_->change_by(change));
  predicted.origin = parameters_->source->origin();
  return predicted;
}

std::vector<std::vector<double>> ModelSensitivity::covariance(const std::vector<Expression>& outputs) const {
  std::vector<Partials> partials;
  for (const Expression& output : outputs) partials.push_back(parameters_->partials_of(output));
  std::vector<Doubles> rows;
  for (const Partials& row : partials) {
    const Doubles response = forward({.gradient = row.spread(parameters_->n(), -1)}).x;
    Doubles& entries = rows.emplace_back();
    for (const Partials& column : partials) {
      double& entry = entries.emplace_back();
      for (const auto& [variable, slope] : column.by_variables) entry += slope * response[variable];
    }
  }
  return rows;
}

}  // namespace eipa
