// Problems that break an assumption of Newton's method, or strain its linear algebra.

#include <algorithm>

#include "corpus/corpus.hpp"

namespace eipa::test::corpus {
namespace {

/// x >= 0, each x = 0, and x[0] + x[1] = 0 too.
Problem many_zeros(Index n) {
  Problem problem{.start = std::vector<double>(n, 1), .variable_bounds = std::vector(n, nonnegative)};
  problem.constraint_bounds.assign(n + 1, {0, 0});
  problem.constraints = [n](In x, Out c) {
    std::ranges::copy(x, c.begin());
    c[n] = x[0] + x[1];
  };
  for (Index j = 0; j < n; ++j) problem.jacobian.pattern.push_back({j, j});
  problem.jacobian.pattern.insert(problem.jacobian.pattern.end(), {{n, 0}, {n, 1}});
  problem.jacobian.values = [](In, Out values) { std::ranges::fill(values, 1); };
  problem.hessian.values = [](In, double, In, Out) {};
  return problem;
}

void add_dependent_rows(Table& table) {
  const Formula plane = [](X x) { return x[0] + x[1] + x[2]; };
  table.add("three rows are one plane",
            make_problem({5, -2, 0, 1}, {}, squared_distance_to({0, 0, 0, 0}),
                         {{plane, {3, 3}}, {plane, {3, 3}}, {[=](X x) { return -2 * plane(x); }, {-6, -6}}}),
            {solved, 3, {1, 1, 1, 0}, 1e-6});
  table.add("a curved equality is repeated",
            make_problem({1, -2}, {}, sum, {{squared_norm, {2, 2}}, {squared_norm, {2, 2}}}),
            {solved, -2, {-1, -1}, 1e-6});
  table.add(
      "four equalities agree on two variables",
      make_problem({1, 1}, {}, x0, {{sum, {5, 5}}, {difference, {1, 1}}, {product, {6, 6}}, {squared_norm, {13, 13}}}),
      {solved, 3, {3, 2}, 1e-6});
  table.add("the Jacobian is zero at the start",
            make_problem({0, 0}, {}, [](X x) { return 5 * x[0] - 12 * x[1]; }, {{squared_norm, {1, 1}}}),
            {solved, -13, {-5.0 / 13, 12.0 / 13}});
}

void add_no_interior(Table& table) {
  const Formula distance = squared_distance_to({2, 2});
  const std::vector quadrant{nonnegative, nonnegative};
  table.add("only the axes are feasible", make_problem({3, 1}, quadrant, distance, {{product}}), {solved, 4});
  table.add("only the origin is feasible", make_problem({3, 1}, quadrant, distance, {{sum}}), {solved, 8, {0, 0}});
  table.add("two inequalities make an equality",
            make_problem({3, 1}, {}, distance, {{sum, {2, inf}}, {sum, {-inf, 2}}}), {solved, 2, {1, 1}});
  const std::vector<Bounds> fixed{{3, 3}, {-2, -2}};
  for (const std::vector<Row>& rows : {std::vector<Row>{}, {{sum, {1, 1}}}, {{sum, {0, 4}}}}) {
    table.add("every variable is fixed", make_problem({0, 0}, fixed, product, rows), {solved, -6, {3, -2}, 0});
  }
}

void add_misleading_steps(Table& table) {
  table.add("the start is a maximum in two variables",
            make_problem({0, 0}, {}, [](X x) { return square(square(x[0]) - 1) + square(square(x[1]) - 4); }),
            {solved, 0});
  table.add("the start is a maximum in a box",
            make_problem({0, 0}, {{-1, 1}, {-2, 2}}, [](X x) { return -squared_norm(x); }), {solved, -5});
  table.add("a maximisation starts at a minimum",
            maximized(make_problem({0}, {}, [](X x) { return 3 - square(square(x[0]) - 1); })), {solved, 3});
  table.add("full steps cube the distance to the minimum",
            make_problem({9}, {}, [](X x) { return pow(4 + square(x[0] + 1), 0.5); }), {solved, 2, {-1}});
  table.add("the start and the steps lead to NaN beyond the bounds",
            make_problem({-4, 9}, {nonnegative, {-inf, 2}},
                         [](X x) { return pow(x[0], 2.5) + 7 * x[0] + pow(2 - x[1], 2.5) - x[1]; }),
            {solved, -2, {0, 2}, 1e-6});
  table.add("the objective is NaN after the first step",
            make_problem({20}, {}, [](X x) { return x[0] - 2 * log(x[0]); }), {solved, 2 - 2 * std::log(2), {2}});
  table.add("a row is NaN after the first step", make_problem({50}, {}, x0, {{[](X x) { return log(x[0]); }}}),
            {solved, 1});
  const Formula circle = [](X x) { return squared_norm(x) - 1; };
  for (const Barrier barrier : {Barrier::adaptive, Barrier::monotone}) {
    table.add("Wächter and Biegler's example: damped steps jam at the bounds",
              make_problem({-2, 1, 1}, {{}, nonnegative, nonnegative}, x0,
                           {{[](X x) { return square(x[0]) - x[1] - 1; }}, {[](X x) { return x[0] - x[2] - 0.5; }}}),
              {solved, 1, {1, 0, 0.5}, 1e-6}, {.barrier = barrier});
    table.add("Powell's example of the Maratos effect: full steps raise objective and violation",
              make_problem({std::cos(0.3), std::sin(0.3)}, {}, [=](X x) { return 2 * circle(x) - x[0]; }, {{circle}}),
              {solved, -1, {1, 0}, 1e-6}, {.barrier = barrier});
  }
}

void add_huge_numbers(Table& table) {
  table.add("relaxing large bounds by a relative 1e-8 would gain 0.04",
            make_problem({5e6, 5e6}, {{3e6, inf}, {}}, [](X x) { return sum(x) - 4e6; }, {{x1, {1e6, inf}}}),
            {solved, 0, {3e6, 1e6}});
  table.add("the bounds are huge but finite",
            make_problem({0, 0}, {{-1e18, 1e18}, {-1e17, inf}}, squared_norm, {{sum, {4, 1e18}}}),
            {solved, 8, {2, 2}, 1e-6});
  table.add("a steep variable makes another look converged",
            make_problem({0, 4}, {}, [](X x) { return 1e13 * square(x[0] - 2) + exp(x[1]) - 2 * x[1]; }),
            {solved, 2 - 2 * std::log(2), {2, std::log(2)}, 1e-4});
  table.add("the objective is huge",
            make_problem({3, 0}, {}, [](X x) { return 1e9 * squared_norm(x); }, {{sum, {2, inf}}}),
            {solved, 2e9, {1, 1}, 1e-6});
  table.add("a row is huge", make_problem({3, 0}, {}, squared_norm, {{[](X x) { return 1e8 * sum(x); }, {2e8, inf}}}),
            {solved, 2, {1, 1}, 1e-6});
}

}  // namespace

void add_degenerate(Table& table) {
  add_dependent_rows(table);
  add_no_interior(table);
  add_misleading_steps(table);
  add_huge_numbers(table);
}

void add_surplus_rows(Table& table) {
  table.add("three curved rows hold one variable",
            make_problem({0.1}, {}, {},
                         {{[](X x) { return square(x[0]); }, {8, inf}},
                          {[](X x) { return x[0] + 100 * square(x[0]); }, {903, 903}},
                          {[](X x) { return 10 * square(x[0]) + 3 * x[0]; }, {99, 99}}}),
            {success, 0, {3}, 3e-7}, {.step = Step::extended});
  table.add("a row too many, and the barriers of 930 bounds", many_zeros(930),
            {success, 0, std::vector(930, 0.0), 1e-6}, {.step = Step::extended});
}

}  // namespace eipa::test::corpus
