// A parameter's change is a change of the problem, which the solver's Sensitivity answers.

#include <fmt/format.h>

#include <algorithm>

#include "expression/evaluator.hpp"
#include "expression/planning.hpp"
#include "expression/sweeps.hpp"
#include "model/access.hpp"
#include "model/interpreter.hpp"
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
      : plan_(split(tape, functions, /*by_parameters=*/true).plan),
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
    if (!made) made.emplace(*tape, functions, joined(x, values), sense == Sense::minimize ? 1 : -1, y);
    return *made;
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
  modelling::Functions functions;
  Sense sense;
  Doubles x, y;
  Doubles values = *tape->parameters;  // At the solution.
  std::optional<Derivatives> made{};
};

ModelSensitivity Model::sensitivity(const Result& solution) const {
  auto parameters = std::make_unique<ModelSensitivity::ParameterState>(ModelSensitivity::ParameterState{
      state_->tape, state_->analyzed().functions, state_->data.sense, solution.x, solution.y});
  return {problem(), solution, std::move(parameters)};
}

ModelSensitivity::ModelSensitivity(Problem problem, const Result& solution, std::unique_ptr<ParameterState> parameters)
    : Sensitivity(std::move(problem), solution), parameters_(std::move(parameters)) {}
ModelSensitivity::ModelSensitivity(ModelSensitivity&& other) noexcept = default;
ModelSensitivity& ModelSensitivity::operator=(ModelSensitivity&& other) noexcept = default;
ModelSensitivity::~ModelSensitivity() = default;

SolutionChange ModelSensitivity::forward(const Expression& parameter) {
  const Id index = index_of(parameter, Op::parameter, parameters_->tape.get());
  Doubles direction(parameters_->values.size());
  if (index < direction.size()) direction[index] = 1;  // A newer one has no part in the solution.
  return forward(parameters_->change_by(direction));
}

std::vector<double> ModelSensitivity::gradient(const SolutionChange& weights) {
  return parameters_->gradient_of(reverse(weights));
}

std::vector<double> ModelSensitivity::gradient(const Expression& output) {
  modelling::Tape& tape = *parameters_->tape;
  require_usable(output, tape, [] { return "the output"; });
  const Id own = parameters_->functions.variable_count;
  const Id root = Access::node_on(tape, output);
  (void)modelling::Interpreter(tape, In(parameters_->x).first(own)).value(root);  // Refuses a newer variable.
  SolutionChange weights{.x = Doubles(parameters_->n())};
  if (tape[root].op == Op::variable) {  // It needs no analysis.
    weights.x[tape[root].index()] = 1;
    return gradient(weights);
  }
  const modelling::Functions alone{own, {root, tape.add_constant(0)}};
  const Derivatives partial(tape, alone, joined(slice(parameters_->x, 0, own), parameters_->values), 0, {});
  Doubles tangent = partial.zeros();
  Doubles slopes = tangent;
  slopes[partial.first_row()] = 1;
  partial.sweep(tangent, slopes);

  std::copy_n(slopes.begin(), own, weights.x.begin());
  Doubles total = gradient(weights);
  for (std::size_t k = 0; k < total.size(); ++k) total[k] += slopes[own + k];
  return total;
}

Result ModelSensitivity::predict() {
  Doubles change = parameters_->values;
  for (std::size_t k = 0; k < change.size(); ++k) change[k] = (*parameters_->tape->parameters)[k] - change[k];
  return predict(parameters_->change_by(change));
}

std::vector<std::vector<double>> ModelSensitivity::covariance(const std::vector<Expression>& variables) {
  std::vector<Entry> entries;
  for (const Expression& row : variables) {
    const Id index = index_of(row, Op::variable, parameters_->tape.get());
    if (index >= parameters_->functions.variable_count)
      throw ModelError(modelling::describe(row) + " is newer than the solution");
    for (const Expression& column : variables) entries.push_back({index, column.index()});
  }
  const Doubles all = inverse_reduced_hessian(entries);
  std::vector<Doubles> rows;
  for (std::size_t k = 0; k < variables.size(); ++k) rows.push_back(slice(all, k * variables.size(), variables.size()));
  return rows;
}

}  // namespace eipa
