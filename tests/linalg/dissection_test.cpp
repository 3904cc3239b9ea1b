#include "linalg/dissection.hpp"

#include <algorithm>
#include <numeric>
#include <random>

#include "linalg/separator.hpp"
#include "linalg/sparse_ldl.hpp"
#include "linalg/spqr.hpp"
#include "support/patterns.hpp"
#include "support/testing.hpp"

namespace eipa::test {
namespace {

using ::testing::UnorderedElementsAre;

Graph random_graph(int nodes, int edges, int hubs, std::minstd_rand& random) {
  std::vector<Position> positions;
  for (int k = 0; k < edges; ++k) {
    const int first = static_cast<int>(random() % nodes);
    const int second = static_cast<int>(random() % (hubs > 0 && k % 4 != 0 ? hubs : nodes));
    positions.push_back({std::max(first, second), std::min(first, second)});
  }
  return graph_of_symmetric(assemble(nodes, nodes, positions).pattern);
}

std::vector<Side> separate(const Graph& graph) {
  std::minstd_rand random(1);
  std::vector<Side> side = find_separator({graph, std::vector<int>(graph.nodes(), 1), {}}, random);
  for (int node = 0; node < graph.nodes(); ++node) {
    for (const int other : graph.neighbors(node)) EXPECT_FALSE(side[node] == left_side && side[other] == right_side);
  }
  return side;
}

TEST(Graph, JoinsTheColumnsThatShareARow) {
  const Pattern a = assemble(3, 4, {{0, 0}, {0, 1}, {1, 0}, {1, 1}, {1, 2}, {2, 3}}).pattern;
  const Graph graph = graph_of_columns(a);
  EXPECT_THAT(graph.start, ElementsAre(0, 2, 4, 6, 6));
  EXPECT_THAT(std::vector(graph.neighbors(1).begin(), graph.neighbors(1).end()), UnorderedElementsAre(0, 2));
  EXPECT_EQ(count_column_neighbors(a, 100), 6);
  EXPECT_EQ(count_column_neighbors(a, 1), 2);
}

TEST(Separator, CutsALongBoxNoWorseThanAPlaneAcrossItsMiddle) {
  const std::vector<Side> side = separate(graph_of_symmetric(grid(10, 40, 10)));
  EXPECT_LE(std::ranges::count(side, separator), 100);
  EXPECT_GT(std::ranges::count(side, left_side), 1700);
  EXPECT_GT(std::ranges::count(side, right_side), 1700);
}

TEST(Dissection, OrdersEveryNodeOnceOnGraphsOfAnyShape) {
  std::minstd_rand random(5);
  Team alone;
  Team three;
  three.resize(3);
  for (const int nodes : {1, 2, 210, full_or_small(900, 420)}) {
    for (const int edges : {0, nodes / 2, 2 * nodes, 60 * nodes}) {
      for (const int hubs : {0, 1, 20}) {
        SCOPED_TRACE(testing::Message() << nodes << " nodes, " << edges << " edges, " << hubs << " hubs");
        const Graph graph = random_graph(nodes, edges, std::min(hubs, nodes), random);
        separate(graph);
        std::vector<int> order = nested_dissection(graph, alone);
        EXPECT_EQ(nested_dissection(graph, three), order);
        std::vector<int> all(nodes);
        std::iota(all.begin(), all.end(), 0);
        std::ranges::sort(order);
        EXPECT_EQ(order, all);
      }
    }
  }
}

TEST(Dissection, MakesTheFactorOfACubeCheaperThanMinimumDegreeDoes) {
  const Pattern cube = grid(22, 22, 22);
  Team team;
  SparseLdl ldl(cube, team);
  const double guessed = ldl.factorization_cost();
  const double by_degree = ldl.flops();
  EXPECT_GT(ldl.ordering_cost(), 0);
  ldl.allocate(cube);
  EXPECT_LT(ldl.flops(), 0.75 * by_degree);
  EXPECT_NEAR(ldl.factorization_cost() / guessed, 1, 0.3);
  EXPECT_EQ(ldl.ordering_cost(), 0);
}

TEST(Dissection, IsSparedWhereItsGuessedGainIsOfNoInterest) {
  const Pattern a = grid(12, 12, 12, false);
  Team team;
  double guessed_flops = 0;
  const Spqr plain(a, team, [&](const SparseQr::Prediction& guess, double /*ordering_cost*/) {
    guessed_flops = guess.flops;
    return false;
  });
  EXPECT_FALSE(plain.is_dissected());
  EXPECT_LT(guessed_flops, plain.prediction().flops);
  EXPECT_NEAR(guessed_flops / Spqr(a, team).prediction().flops, 1, 0.3);
}

// A square A of full rank makes each solve's answer unique.
TEST(Dissection, LeavesTheQrSolvesInTheCallersOrder) {
  const Pattern a = grid(12, 12, 12, false);
  Vector values(a.entries());
  for (int j = 0; j < a.columns; ++j) {
    for (int k = a.start[j]; k < a.start[j + 1]; ++k) values[k] = a.row[k] == j ? 7 : std::sin(k);
  }
  Team team;
  Spqr qr(a, team);
  ASSERT_TRUE(qr.is_dissected());
  const Vector y = Vector::LinSpaced(a.columns, -1, 2);
  for (const double factor : {1, -3}) {
    const Vector scaled = factor * values;
    qr.factorize(scaled, 1e-9);
    ASSERT_EQ(qr.rank(), a.columns);
    Vector product = Vector::Zero(a.rows);
    add_product(a, scaled, y, product);
    qr.apply_transposed(product.data());
    Vector rotated = product(std::vector(qr.range_rows().begin(), qr.range_rows().end()));
    Vector found = Vector::Zero(a.columns);
    qr.solve(rotated.data(), found.data());
    EXPECT_LT(max_norm(found - y), 1e-10);
  }

  constexpr int emptied = 700;
  values.segment(a.start[emptied], a.count(emptied)).setZero();
  qr.factorize(values, 1e-9);
  EXPECT_THAT(qr.dependent_columns(), ElementsAre(emptied));
}

}  // namespace
}  // namespace eipa::test
