#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <map>

#include "expression/callbacks.hpp"
#include "expression/planning.hpp"
#include "expression/split.hpp"

namespace eipa::expression {
namespace {

using ::testing::DoubleNear;
using ::testing::Pointwise;

/// Compiles a function of its variables' and parameters' nodes, with the derivatives that the graph works out.
template <class Function>
Program program_of(Id variables, Id parameters, Function function) {
  Formula formula;
  formula.variable_count = variables;
  formula.parameter_count = parameters;
  Graph& graph = formula.graph;
  std::vector<Id> inputs;
  for (Id i = 0; i < variables; ++i) inputs.push_back(graph.internal(i, graph.leaf(Op::variable, i)));
  for (Id i = 0; i < parameters; ++i) inputs.push_back(graph.leaf(Op::parameter, i));
  formula.value = function(graph, inputs);
  for (Id i = 0; i < variables; ++i) {
    const Id slope = graph.differentiate({formula.value}, i).front();
    formula.gradient.push_back({i, 0, slope});
    for (Id j = i; j < variables; ++j) {
      const Id curvature = graph.differentiate({slope}, j).front();
      if (!graph.is_zero(curvature)) formula.hessian.push_back({i, j, curvature});
    }
  }
  return compile(formula);
}

/// Minimise (2·x0·x1 - 1)² subject to a constraint on 3·x1·x2 + x0: one type of element, and one of group.
Problem two_products() {
  Programs programs;
  programs.elements.emplace_back(program_of(2, 1, [](Graph& graph, const std::vector<Id>& in) {
    return graph.multiply(in[2], graph.multiply(in[0], in[1]));
  }));
  programs.groups.emplace_back(
      program_of(1, 0, [](Graph& graph, const std::vector<Id>& in) { return graph.multiply(in[0], in[0]); }));
  Structure structure;
  structure.groups = {{.type = 0, .constant = 1}, {.is_constraint = true}};
  structure.elements = {{.type = 0}, {.type = 0, .first_variable = 2, .first_parameter = 1}};
  structure.element_variables = {0, 1, 1, 2};
  structure.parameter_values = {2, 3};
  structure.weights = {{0, 0, 1}, {1, 1, 1}};
  structure.linear = {{1, 0, 1}};

  Problem problem;
  Plan plan = plan_rows(3, std::move(structure), std::move(programs));
  problem.hessian.pattern = plan_hessian(plan);
  problem.jacobian.pattern = jacobian_pattern(plan);
  attach_callbacks(std::move(plan), 1, problem);
  return problem;
}

TEST(Expression, EvaluatesAStructureThatNoFileGave) {
  const Problem problem = two_products();
  const std::vector<double> x{1, 2, 5};
  EXPECT_DOUBLE_EQ(problem.objective(x), 9);
  std::vector<double> values(1);
  problem.constraints(x, values);
  EXPECT_DOUBLE_EQ(values[0], 31);
  values.resize(3);
  problem.gradient(x, values);
  EXPECT_THAT(values, Pointwise(DoubleNear(1e-12), {24.0, 12.0, 0.0}));
  problem.jacobian.values(x, values);
  EXPECT_THAT(values, Pointwise(DoubleNear(1e-12), {1.0, 15.0, 6.0}));

  values.resize(problem.hessian.pattern.size());
  problem.hessian.values(x, 0.5, std::vector<double>{10}, values);
  std::map<std::pair<Index, Index>, double> hessian;
  for (std::size_t k = 0; k < values.size(); ++k) {
    hessian[{problem.hessian.pattern[k].row, problem.hessian.pattern[k].column}] = values[k];
  }
  EXPECT_EQ(hessian, (decltype(hessian){{{0, 0}, 16}, {{1, 0}, 14}, {{1, 1}, 4}, {{2, 1}, 30}}));
}

TEST(Expression, SharesEqualSubexpressionsAndFoldsConstants) {
  Graph graph;
  const Id x = graph.leaf(Op::variable, 0);
  EXPECT_EQ(graph.unary(Op::sin, x), graph.unary(Op::sin, x));
  EXPECT_NE(graph.unary(Op::sin, x), graph.unary(Op::cos, x));
  EXPECT_EQ(graph.value(graph.add(graph.constant(2), graph.constant(3))), 5);
}

TEST(ExpressionThreads, StartOnlyForWorkThatPaysForThem) {
  EXPECT_EQ(parts_for(cost_worth_a_thread, 8), 1);
  EXPECT_EQ(parts_for(3 * cost_worth_a_thread, 8), 3);
  EXPECT_EQ(parts_for(100 * cost_worth_a_thread, 2), 2);
}

}  // namespace
}  // namespace eipa::expression
