#include "expression/kinds.hpp"

#include <algorithm>
#include <span>
#include <utility>

namespace eipa::expression {
namespace {

using enum FunctionKind;

FunctionKind of_product(FunctionKind a, FunctionKind b) {
  if (a == constant || b == constant) return std::max(a, b);
  return a == linear && b == linear ? quadratic : std::max({a, b, smooth});
}

FunctionKind of_composition(FunctionKind outer, FunctionKind inner) {
  if (outer == constant || inner == constant) return constant;
  return std::max({outer, inner, outer == linear || inner == linear ? linear : smooth});
}

/// Roots and powers count as kinked, since √(x²) is |x|. So do the inverse functions that end in a root's shape.
FunctionKind of_operation(Op op) {
  constexpr std::array affine{Op::internal, Op::negate, Op::add, Op::subtract};
  constexpr std::array analytic{Op::exp, Op::expm1, Op::log,    Op::log10,  Op::log1p,   Op::sin,      Op::cos,
                                Op::tan, Op::atan,  Op::sinh,   Op::cosh,   Op::tanh,    Op::asinh,    Op::atanh,
                                Op::erf, Op::erfc,  Op::tgamma, Op::lgamma, Op::digamma, Op::trigamma, Op::divide};
  if (std::ranges::count(affine, op) > 0) return linear;
  return std::ranges::count(analytic, op) > 0 ? smooth : kinked;
}

FunctionKind of_node(const Node& node, std::span<const FunctionKind> kinds) {
  const auto operand = [&](int k) { return kinds[node.operands[k]]; };
  if (node.op == Op::multiply) return of_product(operand(0), operand(1));
  if (node.op == Op::divide && operand(1) == constant) return operand(0);
  if (node.op == Op::power && operand(0) == constant) return of_composition(smooth, operand(1));
  if (node.op == Op::select && operand(0) == constant) return std::max(operand(1), operand(2));
  FunctionKind inner = constant;
  for (int k = 0; k < operand_count(node.op); ++k) inner = std::max(inner, operand(k));
  return of_composition(of_operation(node.op), inner);
}

/// Follows the evaluation of the values, with a kind in the place of each number.
class KindEvaluator {
 public:
  explicit KindEvaluator(const Plan& plan) : plan_(plan), work_(plan.work_size, constant) {
    std::fill_n(work_.begin(), plan.n, linear);
  }

  ProblemStructure structure() {
    Id row = plan_.m + plan_.definitions.parameters;
    for (const StageStep& step : plan_.stages) {
      if (step.batch != no_id) run(plan_.elements[step.batch], {step.first_member, step.end_member});
      if (step.end_row > row) add_up(std::exchange(row, step.end_row), step.end_row);
    }
    for (const Batch& batch : plan_.elements) run(batch, {batch.staged, batch.size});
    add_up(0, plan_.m);
    add_up(plan_.end_varying(), plan_.row_count());
    for (const Batch& batch : plan_.groups) run(batch, {0, batch.size});

    const auto rows = work_.begin() + plan_.n;
    ProblemStructure structure{std::max(rows[plan_.row_count() - 1], plan_.quadratic.empty() ? constant : quadratic),
                               {rows, rows + plan_.m}};
    for (const OuterFunction& outer : plan_.outers) {
      if (outer.row < plan_.m) {
        structure.constraints[outer.row] = work_[outer.value];
      } else {
        structure.objective = std::max(structure.objective, work_[outer.value]);
      }
    }
    return structure;
  }

 private:
  void run(const Batch& batch, Members members) {
    const Program& program = batch.program;
    for (std::size_t member = members.first; member < members.end; ++member) {
      FunctionKind inputs = constant;
      for (std::size_t at = member; at < batch.inputs.size(); at += batch.size)
        inputs = std::max(inputs, work_[batch.inputs[at]]);
      for (std::size_t k = 0; k < program.values.size(); ++k)
        work_[batch.position(program.values[k], member)] = of_composition(program.kinds[k], inputs);
    }
  }

  void add_up(Id first_row, Id end_row) {
    const auto include = [&](Id row, FunctionKind term) {
      work_[plan_.n + row] = std::max(work_[plan_.n + row], term);
    };
    for (Id row = first_row; row < end_row; ++row) {
      for (Id at = plan_.term_starts[row]; at < plan_.term_starts[row + 1]; ++at)
        include(row, work_[plan_.term_sources[at]]);
    }
    auto term = std::ranges::lower_bound(plan_.products, first_row, {}, &Product::row);
    for (; term != plan_.products.end() && term->row < end_row; ++term)
      include(term->row, of_product(work_[term->first], work_[term->second]));
  }

  const Plan& plan_;
  std::vector<FunctionKind> work_;
};

}  // namespace

std::vector<FunctionKind> kinds_of(const Formula& formula) {
  std::vector<FunctionKind> kinds(formula.graph.size(), constant);
  for (Id id = 0; id < formula.graph.size(); ++id) {
    const Node& node = formula.graph[id];
    if (node.op != Op::variable) {
      kinds[id] = of_node(node, kinds);
    } else if (std::ranges::count(formula.inert_variables, node.index) == 0) {
      kinds[id] = linear;
    }
  }
  std::vector<FunctionKind> of_values{kinds[formula.value]};
  for (const Id value : formula.further_values) of_values.push_back(kinds[value]);
  return of_values;
}

ProblemStructure structure_of(const Plan& plan) { return KindEvaluator(plan).structure(); }

}  // namespace eipa::expression
