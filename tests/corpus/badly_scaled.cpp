// Problems whose numbers are far from 1, or far from their start.

#include "corpus/corpus.hpp"

namespace eipa::test::corpus {
namespace {

void add_scaled_objectives(Table& table) {
  table.add("a valley's slope is tiny relative to its walls'",
            make_problem({1, 1}, {}, [](X x) { return square(x[0] - x[1]) + 1e-13 * square(x[0] + x[1] - 2000); }),
            {solved, 0, {1000, 1000}});
  table.add("the objective is tiny", make_problem({0}, {}, [](X x) { return 1e-14 * square(x[0] - 300) + 1e-11; }),
            {success, 1e-11, {300}, 3e-6});
  table.add("the objective has a huge constant", make_problem({1}, {}, [](X x) { return 1e9 + exp(x[0]) - 5 * x[0]; }),
            {success, 1e9, {std::log(5)}, 6e-4});
  table.add("the optimum is far from the only bound",
            make_problem({1}, {nonnegative}, [](X x) { return 1e-12 * x[0] - log(x[0]); }),
            {solved, 1 - std::log(1e12), {1e12}, 1e-4});
  // Equal marginal utilities split the budget evenly.
  table.add("a tiny utility lies far from the start",
            maximized(make_problem({1, 1}, {nonnegative, nonnegative},
                                   [](X x) { return -pow(x[0], -2) - pow(x[1], -2); }, {{sum, {1e6, 1e6}}})),
            {success, -8e-12, {5e5, 5e5}});
  const Formula growth = [](X x) { return exp(x[0]); };
  for (const double cap : {60, 300}) {
    table.add("a huge objective in a box looks unbounded", maximized(make_problem({1}, {{0, cap}}, growth)),
              {success, std::exp(cap), {cap}});
  }
  table.add("a tiny step to a bound still matters", make_problem({1}, {{0, 300}}, [](X x) { return -exp(x[0]); }),
            {success, -std::exp(300), {300}});
}

/// The iterates seem to diverge for many orders of magnitude before anything stops them.
void add_distant_optima(Table& table) {
  const auto add = [&](std::string stop, const Problem& problem, const std::vector<Status>& statuses, double optimum) {
    table.add("far out, the descent ends at " + std::move(stop), problem, {statuses, optimum}, {.attempt_limit = 1});
  };
  const auto alone = [](Bounds bounds, const Formula& objective) { return make_problem({1}, {bounds}, objective); };
  add("a faint square", alone(nonnegative, [](X x) { return 5e-41 * square(x[0]) - x[0]; }), success, -5e39);
  add("a faint quartic", alone({}, [](X x) { return 1e-60 * square(square(x[0])) - square(x[0]); }), success, -2.5e59);
  add("a logarithm", alone(nonnegative, [](X x) { return x[0] * (log(x[0]) - 55); }), success, -std::exp(54));
  add("a steeper exponential", alone({}, [](X x) { return 0.5 * exp(2 * x[0] - 500) - exp(x[0]); }), success,
      -std::exp(500) / 2);
  add("a row of tiny coefficients",
      make_problem({1, 1}, {nonnegative, nonnegative}, [](X x) { return -sum(x); },
                   {{[](X x) { return 1e-24 * (x[0] + 2 * x[1]); }, {-inf, 1}}}),
      unproved, -1e24);
  add("a cost that outgrows the returns",
      make_problem({1, 1}, {nonnegative, nonnegative}, [](X x) { return 1e-12 * square(square(x[0])) - x[1]; },
                   {{[](X x) { return x[1] - x[0] * square(x[0]); }, {-inf, 0}}}),
      unproved, any);
  add("no point, but it has a limit", alone({1, inf}, [](X x) { return 1e30 * (pow(x[0], -1e-3) - 1); }), unproved,
      any);
  add("a circle",
      make_problem({1, 1}, {}, [](X x) { return -exp(x[0]); }, {{squared_distance_to({0, 0}), {-inf, 9e4}}}), unproved,
      -std::exp(300));
  add("the floor of a valley",
      make_problem({1, 1}, {}, [](X x) { return square(difference(x)) + 1e-15 * square(x[1]) - x[1]; }), unproved,
      -2.5e14);
}

void add_scaled_variables(Table& table) {
  const std::vector quadrant{nonnegative, nonnegative};
  // In u = x / 1e7 and v = y / 1e-9 it is the nearest point to (2, 2) with u + v <= 2.
  table.add("the variables' units differ by 1e16",
            make_problem({0, 0}, {{-1e8, 1e8}, {-1e-8, 1e-8}},
                         [](X x) { return square(1e-7 * x[0] - 2) + square(1e9 * x[1] - 2); },
                         {{[](X x) { return 1e-7 * x[0] + 1e9 * x[1]; }, {-inf, 2}}}),
            {success, 2, {1e7, 1e-9}, 1e-6});
  // The product is fixed, so the sum is least where its terms are equal.
  table.add("a pressure and a permeability both start at 1",
            make_problem({1, 1}, quadrant, [](X x) { return 1e-7 * x[0] + 1e12 * x[1]; },
                         {{[](X x) { return x[0] * x[1] - 4e-5; }}}),
            {solved, 4, {2e7, 2e-12}, 1e-3, 2.5e-7});
  // The least r² + rh with r²h >= 2e-9 has h = 2r.
  table.add("a product's tiny factors start on their bounds",
            make_problem({0, 0}, quadrant, [](X x) { return x[0] * (x[0] + x[1]); },
                         {{[](X x) { return square(x[0]) * x[1]; }, {2e-9, inf}}}),
            {success, 3e-6, {1e-3, 2e-3}});
  // For each unit of the row, x earns 1 and y only 0.5.
  table.add("a linear variable has tiny coefficients",
            make_problem({1, 1}, quadrant, [](X x) { return -1e-12 * x[0] - 0.5 * x[1]; },
                         {{[](X x) { return 1e-12 * x[0] + x[1]; }, {-inf, 1}}}),
            {success, -1, {1e12, 0}});
  table.add("one tiny start is a placeholder, and another is about right",
            make_problem({1e-3, 1e-12, 1e-15, 1e-9}, {nonnegative, nonnegative, {}, nonnegative}, {},
                         {{x0, {1e-3, 1e-3}},
                          {[](X x) { return x[0] * x[1] - x[2]; }},
                          {[](X x) { return x[2] + 20 * x[0]; }, {0.07, 0.07}},
                          {[](X x) { return log(x[3]); }, {-20, -20}}}),
            {solved, 0, {1e-3, 50, 0.05, std::exp(-20)}, 2e-8});
  for (int ulps = 0; ulps < 4; ++ulps)
    table.add("a variable ends 1e16 times under its start, and its row's side is 0",
              make_problem(
                  {1, 1 + ulps * 0x1p-52}, {}, [](X) { return Number(0); },
                  {{[](X x) { return 1e-6 * (square(x[0]) * x[1] - 4); }}, {[](X x) { return 1e-8 * x[0]; }, {1, 1}}}),
              {success, 0, {1e8, 4e-16}, 4e-6});
}

void add_scaled_rows(Table& table) {
  const std::vector quadrant{nonnegative, nonnegative};
  // Both rows are active at the cheapest vertex.
  for (const double size : {1.0, 1e9}) {
    table.add("a linear program has sides of 1 or 1e9",
              make_problem({0, 0}, quadrant, [](X x) { return 2 * x[0] + 3 * x[1]; },
                           {{sum, {4 * size, inf}}, {[](X x) { return x[0] + 3 * x[1]; }, {6 * size, inf}}}),
              {success, 9 * size, {3 * size, size}});
  }
  const Row first{[](X x) { return 3e-11 * x[0]; }, {6, 6}};
  const Row second{[](X x) { return 5e-11 * x[0]; }, {10, 10}};
  for (const double start : {0, 1}) {
    const Problem both = make_problem({start}, {}, x0, {first, second});
    table.add("tiny equalities look like a minimum of the violation", both, {success, 2e11});
    table.add("tiny equalities are left unscaled", both, {unproved}, {.scaling = false});
    table.add("a tiny inequality looks like a minimum of the violation",
              make_problem({start}, {}, x0, {{first.value, {6, inf}}}), {success, 2e11});
  }
  for (const double far : {1e8, 1e10}) {
    const Row flat{[far](X x) { return square(x[0] * (1 / far)); }, {1, 1}};
    for (const Row& link :
         {Row{[](X x) { return x[0] - 3 * x[1]; }}, Row{[](X x) { return square(x[0]) * x[1] - 4; }}}) {
      table.add("another row ties the variable of a flat one",
                make_problem({1, 1}, {}, [](X) { return Number(0); }, {link, flat}), {success, 0});
    }
  }
  for (const HessianSource source : {HessianSource::matrix, HessianSource::quasi_newton}) {
    table.add("the violation has a plateau at the start",
              make_problem({0}, {nonnegative}, {}, {{[](X x) { return 1e-8 * square(square(x[0])); }, {1e4, 1e4}}}),
              {solved, 0, {1000}, 1e-8}, {.hessian = source});
  }
  // The best return on a circle of radius r is |(3, 4)| r. The accuracy allows the row a relative 1e-5.
  table.add("a tiny cap must not be widened",
            maximized(make_problem({0.1, 0.1}, {{-1, 1}, {-1, 1}}, [](X x) { return 3 * x[0] + 4 * x[1]; },
                                   {{squared_norm, {-inf, 1e-12}}})),
            {success, 5e-6, {6e-7, 8e-7}, 1e-3, 5e-6});
  table.add("only a tiny side tells how far to go",
            make_problem({1}, {nonnegative}, {}, {{[](X x) { return square(x[0]); }, {1e-18, 1e-18}}}),
            {success, 0, {1e-9}, 1e-6});
  table.add("a tiny side is just out of reach",
            make_problem({1, 1}, quadrant, squared_distance_to({1}), {{sum, {-inf, -1e-10}}}), {infeasible});
  // The accuracy allows a violation of 1e-7.
  for (const double start : {300.0, 400 + 1e-9}) {
    table.add("a violation that is small relative to terms of 1e7 is still large",
              make_problem({start}, {{200, 500}}, {}, {{[](X x) { return 62.5 * square(x[0]); }, {1e7, 1e7}}}),
              {solved, 0, {400}, 5e-15});
  }
}

/// A sprung cart has its place, its speed and its force at each of 11 steps, and is wanted at 1.
Problem cart_from(double first_state) {
  constexpr int n = 3 * 11;
  std::vector<Row> rows;
  for (int k = 0; k + 3 < n; k += 3) {
    rows.push_back({[k](X x) { return x[k + 3] - x[k] - 0.1 * x[k + 1] - 0.005 * x[k + 2]; }});
    rows.push_back({[k](X x) { return x[k + 4] - x[k + 1] - 0.1 * (x[k + 2] - x[k]); }});
  }
  std::vector<Bounds> bounds(n);
  bounds[0] = bounds[1] = {first_state, first_state};
  const auto cost = [](X x) {
    Number total = 0;
    for (int k = 0; k < n; k += 3) total = total + square(x[k] - 1) + square(x[k + 1]) + 0.1 * square(x[k + 2]);
    return total;
  };
  return make_problem(std::vector<double>(n), bounds, cost, rows);
}

}  // namespace

void add_badly_scaled(Table& table) {
  add_scaled_objectives(table);
  add_distant_optima(table);
  add_scaled_variables(table);
  add_scaled_rows(table);
  // The optimum is from a dense solve of this quadratic program's optimality conditions.
  for (const double state : {0.0, 1e-15, 1e-17, 3e-19}) {
    table.add("a start of zeros misses the rows by next to nothing", cart_from(state),
              {solved, 9.6497279354, {}, 0, 1e-7});
  }
}

}  // namespace eipa::test::corpus
