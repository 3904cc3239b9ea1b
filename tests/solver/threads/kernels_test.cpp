// The team, and the kernels that it shares. They must give the same bits on any number of threads.

#include <algorithm>
#include <atomic>
#include <latch>
#include <numeric>
#include <random>
#include <stdexcept>

#include "linalg/sparse_ldl.hpp"
#include "linalg/spqr.hpp"
#include "support/patterns.hpp"
#include "support/testing.hpp"

namespace eipa::test {
namespace {

TEST(Team, RunsEachTaskOnce) {
  Team team;
  for (const int size : {1, 4, 2}) {
    team.resize(size);
    for (const int count : {0, 1, 3, 500}) {
      std::vector<int> runs(count);
      team.for_each(count, [&](int index, int member) { runs[index] += member < size ? 1 : 100; });
      EXPECT_THAT(runs, Each(1));
    }
  }
}

TEST(Team, ItsMembersWorkAtTheSameTime) {
  Team team;
  team.resize(3);
  std::latch all_have_begun(3);
  std::vector<int> members(3);
  team.for_each(3, [&](int index, int member) {
    members[index] = member;
    all_have_begun.arrive_and_wait();
  });
  EXPECT_THAT(members, ::testing::UnorderedElementsAre(0, 1, 2));
}

TEST(Team, AnExceptionComesOutAfterTheOtherTasks) {
  Team team;
  team.resize(3);
  std::atomic<int> finished = 0;
  const auto fail_once = [&](int index, int /*member*/) {
    if (index == 1) throw std::length_error("");
    ++finished;
  };
  EXPECT_THROW(team.for_each(40, fail_once), std::length_error);
  EXPECT_EQ(finished, 39);
  EXPECT_NO_THROW(team.for_each(2, [](int /*index*/, int /*member*/) {}));
}

TEST(Blocks, CoverEachIndexOnceAndAreSummedInTheirOrder) {
  Team team;
  for (const int size : {0, 1, block_length, block_length + 1, 40 * block_length - 3}) {
    const Vector terms = Vector::NullaryExpr(size, [](Eigen::Index i) { return std::pow(-1.1, i % 300); });
    std::vector<double> sums;
    for (const int threads : {1, 2, 5}) {
      team.resize(threads);
      Vector visits = Vector::Zero(size);
      sums.push_back(sum_blocks(team, size, [&](Block block) {
        block(visits).array() += 1;
        return block(terms).sum();
      }));
      EXPECT_THAT(visits, Each(1));
    }
    EXPECT_THAT(sums, Each(sums[0]));
    EXPECT_NEAR(sums[0], terms.sum(), 1e-13 * terms.lpNorm<1>());
  }
}

TEST(Threads, SparseProductsAreTheSameOnAnyNumber) {
  constexpr int n = 9 * block_length;
  constexpr int m = 7 * block_length;
  std::mt19937 engine(1);
  const auto index = [&](int size) { return static_cast<int>(engine() % size); };
  const auto numbers = [&](int size) {
    return Vector(Vector::NullaryExpr(size, [&] { return index(2001) / 997.0 - 1; }));
  };
  std::vector<Position> of_a;
  std::vector<Position> of_hessian;
  for (int i = 0; i < n; ++i) {
    of_a.insert(of_a.end(), {{i, index(m)}, {index(n), index(m)}, {index(n), index(m)}});
    of_hessian.insert(of_hessian.end(), {{i, i}, {i, index(i + 1)}, {i, index(i + 1)}});
  }
  const Pattern a = assemble(n, m, of_a).pattern;
  const Pattern lower = assemble(n, n, of_hessian).pattern;
  const Vector jacobian = numbers(a.entries());
  const Vector hessian = numbers(lower.entries());
  const Vector x = numbers(n + m);
  const auto products = [&](const Pattern& of_rows, Team* team) {
    std::vector<Vector> all(5, x);
    add_product(of_rows, jacobian, x, all[0], team);
    add_absolute_product(of_rows, jacobian, x, all[1], team);
    add_transposed_product(of_rows, jacobian, x, all[2], team);
    absolute_row_sums(lower, hessian, all[3], team);
    saddle_product(lower, hessian, of_rows, jacobian, x, all[4], team);
    return all;
  };
  Team team;
  team.resize(3);
  EXPECT_TRUE(products(a, &team) == products(a, nullptr));
  EXPECT_FALSE(a.by_rows.entries.empty() || lower.by_rows.entries.empty());

  Pattern changed = a;
  for (int& row : changed.row) row = n - 1 - row;
  EXPECT_TRUE(products(changed, &team) == products(changed, nullptr));
}

TEST(Division, AnIndependentStretchWaitsForNoNodeOutsideIt) {
  std::minstd_rand random(3);
  for (int trial = 0; trial < 60; ++trial) {
    const int nodes = 1 + static_cast<int>(random() % 300);
    FrontTree fronts;
    for (int f = 0, waiting = 0; f < nodes; ++f) {
      const int children = std::min(static_cast<int>(random() % 3), waiting);
      fronts.fronts.push_back({.pivots = 1, .width = 1 + static_cast<int>(random() % 400), .children = children});
      waiting += 1 - children;
    }
    const WorkTree tree = fronts.work();
    const Division division(tree, 2 + trial % 4);
    int next = 0;
    for (const auto& [begin, end, is_independent] : division.stretches) {
      ASSERT_EQ(begin, std::exchange(next, end));
      for (int node = 0; node < begin && is_independent; ++node)
        EXPECT_FALSE(tree.parent[node] >= begin && tree.parent[node] < end);
    }
    EXPECT_EQ(next, nodes);
  }
}

TEST(Division, ABandIsSharedOnlyOnceItIsFolded) {
  FrontTree chain;
  constexpr int count = 1000;
  for (int f = 0; f < count; ++f) {
    chain.fronts.push_back({.pivots = f + 1 < count ? 1 : 2, .width = 2, .children = f > 0 ? 1 : 0});
    chain.columns.insert(chain.columns.end(), {f, f + 1});
  }
  EXPECT_TRUE(Division(chain.work(), 2).independent.empty());
  const Division halves(folded(chain, count + 1).work(), 2);
  ASSERT_EQ(halves.independent.size(), 2);
  for (const int k : halves.independent)
    EXPECT_NEAR(halves.stretches[k].end - halves.stretches[k].begin, count / 2.0, 2);
}

Vector waves(Eigen::Index size) { return Vector::LinSpaced(size, 1, static_cast<double>(size)).array().sin(); }

// A band, and a cube whose fronts are wide enough to be shared.
TEST(Threads, TheQrIsTheSameOnAnyNumber) {
  for (Pattern pattern : {grid(3, 1, 2500, false), grid(13, 13, 13, false)}) {
    pattern.columns -= 50;  // for a null space
    pattern.start.resize(pattern.columns + 1);
    pattern.row.resize(pattern.entries());
    Vector values = waves(pattern.entries());
    values.segment(pattern.start[700], pattern.count(700)).setZero();
    Team team;
    const auto qr = analyze_qr(pattern, team);
    const auto outcome = [&](int threads) {
      team.resize(threads);
      qr->factorize(values, 1e-9);
      EXPECT_THAT(qr->dependent_columns(), Contains(700));
      Vector x = waves(pattern.rows);
      qr->apply_transposed(x.data());
      std::vector<double> numbers;
      for (const auto rows : {qr->range_rows(), qr->null_rows()}) {
        for (const int row : rows) numbers.push_back(x[row]);
      }
      Vector y = Vector::Zero(pattern.columns);
      qr->solve(std::vector(numbers).data(), y.data());
      qr->apply(x.data());
      EXPECT_LT(max_norm(x - waves(pattern.rows)), 1e-12);
      for (const Vector* part : {&x, &y}) numbers.insert(numbers.end(), part->begin(), part->end());
      return numbers;
    };
    const std::vector<double> alone = outcome(1);
    EXPECT_TRUE(outcome(2) == alone);
    EXPECT_TRUE(outcome(5) == alone);
  }
}

/// Every third pivot is negative, by a dominant diagonal.
void expect_the_same_factor_on_any_number(const Pattern& lower, const NodePairs& pairs, bool is_supernodal) {
  Vector values = waves(lower.entries());
  Vector row_sums;
  absolute_row_sums(lower, values, row_sums);
  for (int j = 0; j < lower.columns; ++j) values[lower.start[j]] = (j % 3 == 0 ? -1 : 1) * (1 + row_sums[j]);
  const int negative = (lower.columns + 2) / 3;
  const auto outcome = [&](int threads) {
    Team team;
    team.resize(threads);
    SparseLdl ldl(lower, team, pairs);
    EXPECT_EQ(ldl.is_supernodal(), is_supernodal);
    const std::vector<int> slots = ldl.allocate(lower);
    const auto factorize = [&](int claimed) {
      ldl.values().setZero();
      ldl.values()(slots) = values;
      return ldl.factorize(claimed);
    };
    EXPECT_FALSE(factorize(negative / 3));
    const std::vector<int> reached = ldl.pivots_between(-1e300, 0);
    EXPECT_FALSE(factorize(negative - 1));
    EXPECT_TRUE(factorize(negative));
    Vector b;
    for (int solve = 0; solve < 2; ++solve) {
      symmetric_product(lower, values, waves(lower.columns), b);
      ldl.solve_in_place(b);
      EXPECT_LT(max_norm(b - waves(lower.columns)), 1e-12);
    }
    return std::pair(reached, std::vector(b.begin(), b.end()));
  };
  const auto alone = outcome(1);
  EXPECT_TRUE(outcome(2) == alone);
  EXPECT_TRUE(outcome(5) == alone);
}

TEST(Threads, TheFatFactorIsTheSameOnAnyNumberAndGivesUpAtTheSamePivot) {
  expect_the_same_factor_on_any_number(grid(17, 17, 17), {}, true);
}

/// Nodes that each join one or two of the few before them, and a last one that joins many.
Pattern ragged_band(int size, int components) {
  std::minstd_rand random(5);
  std::vector<Position> positions;
  for (int i = 0; i < size; ++i) {
    positions.push_back({i, i});
    const int earlier = std::min(i % (size / components), 6);
    for (int link = 0; link < 2 && earlier > 0; ++link)
      positions.push_back({i, i - 1 - static_cast<int>(random() % earlier)});
    if (components == 1 && i % 4 == 0) positions.push_back({size - 1, i});
  }
  return assemble(size, size, positions).pattern;
}

TEST(Threads, TheThinFactorIsTheSameOnAnyNumberAndGivesUpAtTheSamePivot) {
  NodePairs pairs;
  for (int i = 0; i < 9000; i += 3) pairs.emplace_back(i + 1, i);
  expect_the_same_factor_on_any_number(grid(3, 1, 3000), {}, false);
  expect_the_same_factor_on_any_number(grid(3, 1, 3000), pairs, false);
  for (const int components : {1, 3, 400})
    expect_the_same_factor_on_any_number(ragged_band(16000, components), {}, false);
}

// A path in its own order has two entries in each column but the last.
TEST(Schedule, ABandHasTwoHalvesOnlyOnceItIsFolded) {
  constexpr int n = 20000;
  EliminationTree chain{std::vector<int>(n), std::vector<int>(n, -1), std::vector<int>(n, 2)};
  std::iota(chain.order.begin(), chain.order.end(), 0);
  std::iota(chain.parent.begin(), chain.parent.end() - 1, 1);
  chain.count.back() = 1;
  EXPECT_EQ(Schedule(chain).top, 0);

  std::vector<int> from_both_ends = chain.order;
  std::reverse(from_both_ends.begin() + n / 2, from_both_ends.end());
  EXPECT_TRUE(folded_order(grid(n, 1, 1), chain, {}) == from_both_ends);
  chain.parent[n / 2 - 1] = n - 1;
  const Schedule halves(chain);
  EXPECT_EQ(halves.second_half, n / 2);
  EXPECT_EQ(halves.top, n - 1);
}

}  // namespace
}  // namespace eipa::test
