#include "expression/graph.hpp"

#include <gtest/gtest.h>

#include "expression/split.hpp"

namespace eipa::expression {
namespace {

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
