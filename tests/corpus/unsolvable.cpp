// Problems without a feasible point, or without a least objective.

#include "corpus/corpus.hpp"

namespace eipa::test::corpus {
namespace {

/// The greatest entropy on nine points of [0, 1], with E[t²] below E[t]².
Problem impossible_moments() {
  constexpr int points = 9;
  const auto moment = [](int power) -> Formula {
    return [power](X p) {
      Number total = 0;
      for (int k = 0; k < points; ++k) total = total + std::pow(k / (points - 1.0), power) * p[k];
      return total;
    };
  };
  const Formula entropy = [](X p) {
    Number total = 0;
    for (const Number& each : p) total = total + each * log(each);
    return total;
  };
  return make_problem(std::vector(points, 1.0 / points), std::vector(points, nonnegative), entropy,
                      {{moment(0), {1, 1}}, {moment(1), {0.5, 0.5}}, {moment(2), {0.24, 0.24}}});
}

}  // namespace

void add_unsolvable(Table& table) {
  table.add("no distribution has these moments", impossible_moments(), {infeasible});
  table.add("two rows disagree by less than violation_tolerance",
            make_problem({3, 1}, {}, [](X x) { return square(x[1]); }, {{x0, {1, 1}}, {x0, {1.0001, 1.0001}}}),
            {infeasible, any, {1.00005}, 1e-7});
  table.add("the objective falls, but a square cannot be -1",
            make_problem({0, 1}, {}, x0, {{[](X x) { return square(x[1]); }, {-1, -1}}}), {infeasible});
  table.add("the objective falls, but two inequalities disagree",
            make_problem({0, 0}, {}, x0, {{x1, {1, inf}}, {x1, {-inf, -1}}}), {infeasible});

  const Formula falling = [](X x) { return -x[0]; };
  table.add("the objective falls along an equality",
            make_problem({0, 0}, {nonnegative, nonnegative}, falling, {{difference, {3, 3}}}), {unbounded});
  table.add("only rounding limits the first step, which is not feasible",
            make_problem({0, 0, 0}, {{}, nonnegative, nonnegative}, falling,
                         {{[](X x) { return 3 * x[1] - 4 * x[2]; }, {-1, -1}}, {[](X x) { return 3 * x[2]; }, {3, 3}}}),
            {unbounded});
  table.add("a square is maximised", maximized(make_problem({1}, {}, squared_distance_to({0}))), {unbounded});
  table.add("the objective soon overflows", maximized(make_problem({1}, {nonnegative}, [](X x) { return exp(x[0]); })),
            {unbounded});
  table.add("a root rises slowly, but without end",
            maximized(make_problem({1}, {nonnegative}, [](X x) { return pow(x[0], 0.48); })), {unbounded});
  table.add("a cube overflows before its variable does",
            make_problem({-1}, {}, [](X x) { return x[0] * square(x[0]); }), {unbounded});
  table.add("the objective falls along a parabola",
            make_problem({1, 1}, {}, [](X x) { return -x[1]; }, {{[](X x) { return x[1] - square(x[0]); }}}),
            {unbounded});
  table.add("the objective falls along a hyperbola", make_problem({1, 1}, {}, falling, {{product, {1, 1}}}),
            {unbounded});
}

}  // namespace eipa::test::corpus
