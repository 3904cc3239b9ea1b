#include "expression/graph.hpp"

#include <gtest/gtest.h>

namespace eipa::expression {
namespace {

TEST(Expression, SharesEqualSubexpressionsAndFoldsConstants) {
  Graph graph;
  const Id x = graph.leaf(Op::variable, 0);
  EXPECT_EQ(graph.unary(Op::sin, x), graph.unary(Op::sin, x));
  EXPECT_NE(graph.unary(Op::sin, x), graph.unary(Op::cos, x));
  EXPECT_EQ(graph.value(graph.add(graph.constant(2), graph.constant(3))), 5);
}

}  // namespace
}  // namespace eipa::expression
