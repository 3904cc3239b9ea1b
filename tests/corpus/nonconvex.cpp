// Problems on which plain Newton steps lose their way. Unless a comment derives it, the optimum can be read off: a sum
// of squares vanishes at a feasible point, or the objective drives its variables to their bounds.

#include "corpus/corpus.hpp"

namespace eipa::test::corpus {
namespace {

/// The squared distance from a feasible point, which is then the only solution.
void add_target(Table& table, std::string difficulty, std::vector<double> start, std::vector<Bounds> bounds,
                const std::vector<double>& target, const std::vector<Row>& rows) {
  table.add(std::move(difficulty), make_problem(std::move(start), std::move(bounds), squared_distance_to(target), rows),
            {success, 0, target});
}

void add_bounds_in_the_way(Table& table) {
  // On the equality's other branch, the inequality stops x1 at -√1.01.
  const double root = std::sqrt(1.01);
  table.add(
      "far bounds outweigh the objective",
      make_problem({1000, 3, 100, -3}, {{-inf, 1}, {-inf, 1001}, {-2, inf}, {}}, squared_distance_to({0, 1, 0, 2}),
                   {{[](X x) { return 100 * square(x[1]) + 10 * x[1] * x[3]; }, {-inf, 121}},
                    {[](X x) { return -2 * x[1] * x[3]; }, {-4, -4}}}),
      {.statuses = success,
       .objective = 0,
       .x = {0, 1, 0, 2},
       .other_minimum = std::pow(root + 1, 2) + std::pow(2 / root + 2, 2)});
  const Formula concave = [](X x) { return -square(x[0]) - square(x[2]); };
  table.add("bounds cut the first step of a concave problem",
            make_problem({-100, 5, -10, 5}, {{0, 1}, nonnegative, {0, 2}, {}}, concave,
                         {{[](X x) { return 3 * x[0] + 2 * x[1]; }, {7, 7}},
                          {[](X x) { return x[0] - 2 * x[3]; }, {-1, inf}},
                          {[](X x) { return 98 * x[0]; }, {98, inf}}}),
            {success, -5, {1, 2, 2, any}});
  add_target(table, "bounds cut the first step, and the rows put a variable on one", {3, 1000, 0},
             {{0, 2}, {-1, 2}, {-1001, inf}}, {1, -1, -1},
             {{[](X x) { return 100 * x[2]; }, {-100, -100}},
              {[](X x) { return 103 * x[2] + 10 * x[1]; }, {-113, -113}},
              {[](X x) { return 10 * x[2] + 98 * x[0]; }, {-inf, 89}}});
  table.add("a growing barrier inflates the multipliers",
            make_problem({1, 0.1, 10}, {{0, 1}, {0, 1000}, {0, 2}}, concave,
                         {{[](X x) { return x[0] + x[2] + x[1] * x[0]; }, {6, 6}}}),
            {success, -5, {1, 3, 2}});
  add_target(table, "no bound is active, so the barrier only delays", {9, 2}, {nonnegative, nonnegative}, {2, 1},
             {{product, {2, 2}}});
  table.add("a bound and a row leave one point",
            make_problem({0.1}, {{1, inf}}, x0, {{[](X x) { return 100 * x[0]; }, {-inf, 100}}}), {success, 1, {1}});
  table.add("a corrector shortens the step",
            make_problem({0, 10, 5}, {{1, inf}, {0, 4}, {2, inf}}, [](X x) { return x[0] + x[1] + x[2]; },
                         {{[](X x) { return 3 * x[2] + square(x[1]); }, {-inf, 6}}}),
            {success, 3, {1, 0, 2}});

  std::vector<double> staggered(60);
  for (int j = 0; j < 60; ++j) staggered[j] = std::pow(0.9, j + 1);
  const Formula dome = [bowl = squared_distance_to(std::vector(60, 0.0))](X x) { return -bowl(x); };
  table.add("each variable meets its bound a little after the last",
            make_problem(staggered, std::vector<Bounds>(60, {-1, 1}), dome), {success, -60});

  add_target(table, "an inequality's multiplier lags its slack's", {2, 0}, {{-2, 3}, {-1, inf}}, {0, -1},
             {{[](X x) { return 100 * x[0] * x[1] + 3 * x[1]; }, {-inf, -2}}});
  add_target(table, "an inequality's multiplier lags its slack's, from afar", {1, -100}, {{-1, 4}, {-1000, 1}}, {1, 0},
             {{[](X x) { return 2 * x[0] * x[1] + x[0] * x[0]; }, nonnegative}});
  add_target(table, "a slack falls behind its steep row", {-1000, 1000}, {nonnegative, {1, inf}}, {1},
             {{[](X x) { return 100 * pow(x[0], 3) - 10 * square(x[1]); }, {-inf, 91}}});
  add_target(table, "a slack falls behind its row, beside an equality", {-10, 3, 1}, {{-1001, inf}, {-3, 999}, {}},
             {-1, -1, 3},
             {{[](X x) { return x[2] * square(x[0]); }, {3, 3}}, {[](X x) { return x[0] * x[2]; }, {-4, inf}}});
  add_target(table, "the line search fails after the barrier has moved", {-3, -100}, {{1, inf}, nonnegative}, {3, 0},
             {{[](X x) { return 10 * square(x[0]) * x[1] + 2 * x[0] * x[1]; }}});
  // The way down the second axis ends at the origin, which is no minimum.
  add_target(table, "huge multipliers balance the slope at a false solution", {5, 5}, {nonnegative, {0, 4}}, {1, 0},
             {{product}, {product}});
}

/// Twelve charges on a sphere settle on an icosahedron's corners.
void add_charges(Table& table) {
  constexpr int n = 3 * 12;
  std::vector<double> start;
  std::vector<Row> rows;
  for (int i = 0; i < n; i += 3) {
    start.insert(start.end(), {std::cos(0.1 * i), std::sin(0.1 * i), 0.01 * std::sin(i * i)});
    rows.push_back({[i](X x) { return square(x[i]) + square(x[i + 1]) + square(x[i + 2]); }, {1, 1}});
  }
  const Formula energy = [](X x) {
    Number total = 0;
    for (int i = 0; i < n; i += 3) {
      for (int j = 0; j < i; j += 3) {
        total = total + pow(square(x[i] - x[j]) + square(x[i + 1] - x[j + 1]) + square(x[i + 2] - x[j + 2]), -0.5);
      }
    }
    return total;
  };
  const double cosine = 1 / std::sqrt(5.0);
  const double least = 30 / std::sqrt(2 - 2 * cosine) + 30 / std::sqrt(2 + 2 * cosine) + 3;
  table.add("the Hessian is indefinite for most of the way", make_problem(start, {}, energy, rows),
            {.statuses = success, .objective = least, .objective_accuracy = 2e-8}, {.step = Step::extended});
}

void add_curvature(Table& table) {
  add_charges(table);
  const auto loss = [](const Formula& residual) { return [=](X x) { return log(1 + square(residual(x))); }; };
  table.add("the objective steepens on the way",
            make_problem({1}, {}, loss([](X x) { return 2 * x[0] - 100 * pow(x[0], 3) + 2694; })), {success, 0, {3}});
  table.add("a long concave slope leads towards a far bound",
            make_problem({1000}, {{-1000, inf}}, loss([](X x) { return square(x[0]) + 2 * pow(x[0], 3); })),
            {success, 0});
  table.add("the shift dwarfs the Hessian",
            make_problem({3, 100}, {{0, 10}, {}}, loss([](X x) { return 10 * x[1] * x[0] + 3 * x[1] - x[0] - 67; })),
            {success, 0});
  table.add("the shift that is needed changes quickly",
            make_problem({10, 2}, {{-1, 10}, {}}, loss([](X x) { return x[1] - x[0] * x[1]; })), {success, 0});
  table.add("the shift that is needed keeps falling",
            make_problem({1000, 3, 5}, {}, [](X x) { return square(x[2] * x[0]); }), {success, 0});
  table.add("the start is a maximum", make_problem({0}, {}, [](X x) { return square(square(x[0]) - 4); }),
            {success, 0});
  table.add("Newton's steps on a sixth power are too short",
            make_problem({5}, {}, [](X x) { return square(3 * pow(x[0], 3)); }), {success, 0});
  table.add("the Hessian has rank one",
            make_problem({3, 0, 1, -1}, {}, [](X x) { return square(3 * x[1] * x[3] + x[0] + 2 * x[2] - 9); },
                         {{[](X x) { return 100 * x[3]; }, {200, 200}}}),
            {success, 0, {any, any, any, 2}});
  add_target(table, "the multipliers and the shift drive each other up", {100, 5, 0.1}, {}, {3, 2, 1},
             {{[](X x) { return 3 * x[1] * x[2] - 2 * square(x[1]); }, {-2, -2}},
              {[](X x) { return 8 * x[2] * x[0] - 2 * square(x[1]) * x[0]; }}});
  // On x + y = 6 the slopes 2x and 4y are equal.
  table.add("one Newton step is enough",
            make_problem({1, 2}, {}, [](X x) { return square(x[0]) + 2 * square(x[1]); }, {{sum, {6, 6}}}),
            {success, 24, {4, 2}});
  // Three successes in four trials: the likelihood is greatest at odds of 3.
  table.add("a logit is all but linear at the start",
            maximized(make_problem({-4}, {}, [](X x) { return 60 * x[0] - 4 * log(1 + exp(20 * x[0])); })),
            {success, 3 * std::log(3) - 4 * std::log(4), {std::log(3) / 20}});
}

void add_curved_constraints(Table& table) {
  add_target(table, "the line search allows only short steps", {-10, 100, 10}, {{}, {-1, 4}, {-2, inf}}, {2, 0, -1},
             {{[](X x) { return 10 * x[0] * x[2] + 2 * x[1] * x[0]; }, {-20, -20}},
              {[](X x) { return 10 * x[0] - 2 * x[0] * x[2] - 2 * square(x[0]); }, {16, 16}},
              {[](X x) { return 3 * x[2] * x[0] + 10 * x[1] * square(x[2]); }, {-6, -6}}});
  table.add("the restoration is needed again and again, at a cusp",
            make_problem({-100, 0, 5, 3}, {nonnegative, {-1000, inf}, nonnegative, nonnegative},
                         [](X x) { return square(x[0]) + square(x[3]); },
                         {{[](X x) { return 3 * square(x[0]) + x[2]; }},
                          {[](X x) { return square(x[1]) + 100 * x[3]; }, {9, 9}},
                          {[](X x) { return 3 * x[2] - pow(x[0], 3); }}}),
            {success, 0, {0, any, 0, 0}});
  add_target(table, "the restoration is needed again and again", {0.1, -100}, {{0, 1001}, {-inf, 3}}, {1, 2},
             {{[](X x) { return x[0] + 10 * x[1] + 2 * x[1] * x[0]; }, {25, 25}},
              {[](X x) { return -2 * square(x[0]) * x[1]; }, {-4, -4}},
              {[](X x) { return 3 * x[1] * x[0] + 2 * x[1]; }, {9, inf}}});
  add_target(table, "the only feasible point is a corner of the bounds", {100, 0.1}, {{1, 1001}, {2, inf}}, {1, 2},
             {{[](X x) { return 3 * x[0] * x[1]; }, {6, 6}},
              {[](X x) { return 2 * pow(x[0], 3) - 2 * x[0] * x[1] + 100 * square(x[1]); }, {398, 398}}});
  add_target(table, "the restoration needs a damping that changes", {-3, 5, 100}, {{0, 5}, {1, 6}, {2, inf}}, {1, 2, 3},
             {{[](X x) { return 2 * x[1] * x[0] + 2 * x[0] * x[2] + square(x[1]); }, {14, 14}},
              {[](X x) { return 2 * x[0] * x[1] - x[2] * x[0]; }, {1, 1}}});
  add_target(table, "the violation has a curved valley", {1, 0.1, 10}, {{-2, 3}, {-2, 3}, {1, inf}}, {-1, -1, 2},
             {{[](X x) { return x[1] * x[0] + square(x[2]) - 2 * square(x[1]); }, {3, 3}},
              {[](X x) { return 3 * x[2] * x[1] + 10 * square(x[1]) + 2 * x[2] * x[0]; }},
              {[](X x) { return 9 * x[0] * x[1] + 10 * square(x[1]); }, {19, 19}}});
  add_target(table, "the violation's Hessian is indefinite", {2, -3, 2}, {{}, {}, nonnegative}, {3, 2, 1},
             {{[](X x) { return 3 * x[0] * x[1] - x[0] - 2 * x[1] * x[2]; }, {11, 11}},
              {[](X x) { return 2 * square(x[1]) * x[0] + x[1]; }, {26, 26}},
              {[](X x) { return 10 * x[0] * x[1] * (1 + x[2]); }, {120, 120}}});
  add_target(table, "the steps stay short where the Jacobian loses rank", {0, 5, 100, 1}, {}, {2, 1, 0, 0},
             {{[](X x) { return 3 * x[3] * x[0]; }}, {[](X x) { return 2 * square(x[0]); }, {7, inf}}, {[](X x) {
                return x[3] * x[2] + square(x[3]);
              }}});
  add_target(
      table, "the steps stay short beside a bound", {5, -3}, {{-1, 2}, {-1, 1001}}, {-1, 1},
      {{[](X x) { return 10 * x[1]; }, {-inf, 11}}, {[](X x) { return x[1] + 2 * x[0] + x[0] * x[1]; }, {-2, -2}}});
  add_target(
      table, "the start is near the wrong root of an equality", {-3, 1000}, {{-998, 3}, nonnegative}, {2, 0},
      {{[](X x) { return 2 * x[0] * x[0]; }, {8, 8}}, {[](X x) { return 2 * x[0] + 100 * x[1] * x[0]; }, {3, inf}}});
}

/// Without an objective, any feasible point is right.
void add_equations(Table& table) {
  const auto add = [&](std::string difficulty, std::vector<double> start, std::vector<Bounds> bounds,
                       const std::vector<Row>& rows) {
    table.add(std::move(difficulty), make_problem(std::move(start), std::move(bounds), {}, rows), {success, 0});
  };
  add("the barrier delays the end at an inequality", {1, 10, 100}, {},
      {{[](X x) { return x[1] * x[0] + square(x[0]) + square(x[2]); }, {-inf, 14}},
       {[](X x) { return x[1] - square(x[0]); }, {-4, -4}}});
  add("the barrier delays the end at a bound", {2, 0.1, 10, -3}, {{}, {}, {-2, 3}, {}},
      {{[](X x) { return x[0] + x[1] + square(x[2]); }, {2, 2}}});
  add("Newton's steps jam far from a root", {1000, 10, 10, 0}, {},
      {{[](X x) { return x[2] + 3 * square(x[2]) + x[3] * x[0]; }, {36, 36}},
       {[](X x) { return -square(x[2]); }, {-9, -9}},
       {[](X x) { return 3 * x[0] - 2 * x[0] * x[1] - x[3] * x[1]; }, {-1, -1}},
       {[](X x) { return 3 * pow(x[1], 3) - 2 * x[3] * x[2]; }, {-15, -15}}});
  add("the first step is wildly long", {0, 0}, {{0, 4}, {}},
      {{[](X x) { return 3 * square(x[1]) - 100 * x[1] * x[0]; }, {-97, -97}}});
  add("the barrier misjudges steps towards a root", {-0.1, 2}, {{-1000, 4}, {}},
      {{[](X x) { return x[1] * x[0] - 2 * square(x[1]) + 2 * square(x[0]); }, {-4, -4}}});
  add("the barrier misjudges steps towards a root of three rows", {2, 3, 10}, {{-1, inf}, {-999, 1001}, {-inf, 0}},
      {{product, {-1, inf}},
       {[](X x) { return 2 * x[1] + x[0]; }, {2, 2}},
       {[](X x) { return 10 * square(x[1]) * x[2]; }, {-10, -10}}});
  add("Gauss-Newton steps are slow", {0, 5}, {{0, 4}, {0, 1000}},
      {{[](X x) { return x[0] - 2 * x[1] * x[0]; }, {1, 1}}});
  add("the start is a maximum of the violation", {0}, {}, {{[](X x) { return square(x[0]); }, {9, 9}}});
  add("the row has neither slope nor curvature at the start", {0}, {},
      {{[](X x) { return x[0] * square(x[0]); }, {1, 1}}});
  add("a cube looks linear at 0", {0, 1}, {}, {{[](X x) { return x[0] * square(x[0]) + x[1]; }}});
}

}  // namespace

void add_nonconvex(Table& table) {
  add_bounds_in_the_way(table);
  add_curvature(table);
  add_curved_constraints(table);
  add_equations(table);
}

}  // namespace eipa::test::corpus
