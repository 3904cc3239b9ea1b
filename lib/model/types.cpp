#include "model/types.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace eipa::modelling {
namespace {

using expression::Formula;
using expression::Graph;
using expression::Program;
using Kind = TypeNode::Kind;

bool is_input(const TypeNode& node) { return node.kind == Kind::varying_input || node.kind == Kind::inert_input; }

/// Which derivatives a type needs.
class Inputs {
 public:
  Inputs(const Type& type, bool by_parameters) : by_parameters_(by_parameters) {
    for (const TypeNode& node : type) {
      if (is_input(node)) varies_.push_back(node.kind == Kind::varying_input);
    }
  }

  [[nodiscard]] Id size() const { return static_cast<Id>(varies_.size()); }
  [[nodiscard]] bool needs_slope(Id i) const { return varies_[i] || by_parameters_; }
  [[nodiscard]] bool needs_curvature(Id i, Id j) const {
    return needs_slope(i) && needs_slope(j) && (varies_[i] || varies_[j]);
  }

 private:
  std::vector<bool> varies_;
  bool by_parameters_;
};

Formula formula_of(const Type& type) {
  Formula formula;
  Graph& graph = formula.graph;
  std::vector<Id> ids;
  const auto translate = [&](const TypeNode& node) {
    const auto operand = [&](int k) { return ids[node.operands[k]]; };
    if (node.kind == Kind::number) return graph.leaf(Op::parameter, formula.parameter_count++);
    if (is_input(node)) {
      const Id input = formula.variable_count++;
      if (node.kind == Kind::inert_input) formula.inert_variables.push_back(input);
      return graph.internal(input, graph.leaf(Op::variable, input));
    }
    if (node.kind == Kind::value)
      return (formula.value == no_id ? formula.value : formula.further_values.emplace_back()) = operand(0);
    if (node.op == Op::select) return graph.select(operand(0), operand(1), operand(2));
    if (node.exponent != 0) return graph.binary(Op::power, operand(0), graph.constant(node.exponent));
    return operand_count(node.op) == 1 ? graph.unary(node.op, operand(0))
                                       : graph.binary(node.op, operand(0), operand(1));
  };
  for (const TypeNode& node : type) ids.push_back(translate(node));
  return formula;
}

/// The gradients come in forward mode, and the Hessian forward over reverse.
void differentiate(Formula& formula, const Inputs& inputs) {
  Graph& graph = formula.graph;
  std::vector<Id> values{formula.value};
  values.insert(values.end(), formula.further_values.begin(), formula.further_values.end());
  std::vector<Id> weights;
  for (Id k = 0; k < values.size(); ++k)
    weights.push_back(values.size() == 1 ? graph.constant(1) : graph.leaf(Op::multiplier, k));
  const std::vector<Id> weighted = graph.weighted_gradient(values, weights, inputs.size());
  for (Id i = 0; i < inputs.size(); ++i) {
    if (!inputs.needs_slope(i)) continue;
    std::vector<Id> roots = values;
    for (Id j = 0; j <= i; ++j) roots.push_back(inputs.needs_curvature(i, j) ? weighted[j] : graph.constant(0));
    const std::vector<Id> derivatives = graph.differentiate(roots, i);
    const auto count = static_cast<Id>(values.size());
    for (Id k = 0; k < derivatives.size(); ++k) {
      if (graph.is_zero(derivatives[k])) continue;
      (k < count ? formula.gradient : formula.hessian).push_back({i, k < count ? k : k - count, derivatives[k]});
    }
  }
  std::ranges::stable_sort(formula.gradient, {}, &expression::Derivative::second);
}

/// Central differences, or one-sided ones where a step makes the gradient throw or give NaN.
void difference_gradient(const FunctionDefinition& function, In at, Out hessian) {
  constexpr double relative_step = 6e-6;
  const std::size_t count = at.size();
  std::vector<double> moved(at.begin(), at.end());
  // Returns the step that it took.
  const auto probe = [&](std::size_t i, double step, std::vector<double>& gradient) {
    for (const double length : {step, 0.0}) {
      moved[i] = at[i] + length;
      gradient.assign(count, 0);
      try {
        function.gradient(moved, gradient);
      } catch (const std::exception&) {
        if (length == 0) throw;
        continue;
      }
      if (std::ranges::all_of(gradient, [](double slope) { return std::isfinite(slope); })) break;
    }
    return std::exchange(moved[i], at[i]) - at[i];
  };
  std::vector<double> ahead;
  std::vector<double> behind;
  for (std::size_t i = 0; i < count; ++i) {
    const double step = relative_step * std::max(std::abs(at[i]), 1e-3);
    const double width = probe(i, step, ahead) - probe(i, -step, behind);
    for (std::size_t j = 0; j < count; ++j) hessian[i * count + j] = (ahead[j] - behind[j]) / width;
  }
}

Program native_program(const std::shared_ptr<const FunctionDefinition>& function, const Inputs& inputs) {
  Program program;
  program.variable_count = inputs.size();
  program.result_count = 1;
  for (Id i = 0; i < inputs.size(); ++i) {
    if (inputs.needs_slope(i)) program.gradient.push_back({i, 0, program.result_count++});
    for (Id j = 0; j <= i; ++j) {
      if (inputs.needs_curvature(i, j)) program.hessian.push_back({i, j, program.result_count++});
    }
  }
  program.native = [function](std::size_t order, In arguments, Out derivative) {
    if (order == 0) {
      derivative[0] = function->value(arguments);
    } else if (order == 1) {
      function->gradient(arguments, derivative);
    } else if (function->hessian) {
      function->hessian(arguments, derivative);
    } else {
      difference_gradient(*function, arguments, derivative);
    }
  };
  return program;
}

}  // namespace

std::size_t TypeHash::operator()(const Type& type) const {
  std::uint64_t mixed = 0;
  for (const TypeNode& node : type) {
    const auto code = std::bit_cast<std::uint32_t>(
        std::array{static_cast<std::uint8_t>(node.op), node.operands[0], node.operands[1], node.operands[2]});
    mixed = std::rotl((mixed ^ code) * 0x9E3779B97F4A7C15U, 29) + node.function + node.exponent +
            static_cast<Id>(node.kind);
  }
  return mixed;
}

Program compile(const Type& type, const Tape& tape, bool by_parameters) {
  const Inputs inputs(type, by_parameters);
  const TypeNode& last = type[type.size() - 2];
  if (last.op == Op::call) return native_program(tape.function(last.function), inputs);
  Formula formula = formula_of(type);
  differentiate(formula, inputs);
  return expression::compile(formula);
}

}  // namespace eipa::modelling
