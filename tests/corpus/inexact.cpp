// Problems with kinks, with noise or rounding that matters, or without some derivatives.

#include <algorithm>

#include "corpus/corpus.hpp"

namespace eipa::test::corpus {
namespace {

Number abs(Number x) { return x.value < 0 ? -x : x; }

void add_kinks(Table& table) {
  table.add("a kink holds up a smooth variable",
            make_problem({0.3, -50}, {}, [](X x) { return abs(x[0]) + square(x[1] - 3) + 0.1 * square(x[0]) + 1; }),
            {unproved, 1, {0, 3}});
  // Each of 0.4, 3 and -0.7 shrinks by 1 towards 0, for a value of 0.08 + 2.5 + 0.245.
  const Formula lasso = [fit = squared_distance_to({0.4, 3, -0.7})](X x) {
    return 0.5 * fit(x) + abs(x[0]) + abs(x[1]) + abs(x[2]);
  };
  table.add("two of three variables end at kinks", make_problem({1, -1, 2}, {}, lasso),
            {{Status::no_progress}, 2.825, {0, 2, 0}, 1e-3, 4e-8});
  const Formula norm = [](X x) {
    return pow(square(x[0] - 1.3) + 2 * square(x[1] + 0.7) + 3 * square(x[2] - 0.1), 0.5);
  };
  table.add("a norm ends at its zero", make_problem({0, 0, 0}, {}, norm), {{Status::no_progress}, 0, {1.3, -0.7, 0.1}});
  // |(x, y) - (0.3, 0.4)|² / 2 + |(x, y)| is least at 0, since the pull there is 0.5 and so under 1.
  table.add("the optimum is a cone's apex",
            make_problem({1, 1, 2}, {{}, {}, nonnegative},
                         [](X x) { return 0.5 * (square(x[0] - 0.3) + square(x[1] - 0.4)) + x[2]; },
                         {{[](X x) { return squared_norm(x) - square(x[2]); }, {-inf, 0}}}),
            {success, 0.125, {0, 0, 0}, 1e-3, 1e-4});
}

/// Variables that are each in a fifth of the rows make `auto` choose `extended`, and leave it another solver to try.
Problem defined_only_at_the_start() {
  constexpr Index rows = 300;
  Problem problem{.start = std::vector<double>(rows + 30, 1), .constraint_bounds = std::vector<Bounds>(rows, {7, 7})};
  for (Index i = 0; i < rows; ++i) {
    problem.jacobian.pattern.push_back({i, i});
    for (Index k = 0; k < 6; ++k) problem.jacobian.pattern.push_back({i, rows + (7 * i + 5 * k + i / 30) % 30});
  }
  for (Index j = 0; j < rows + 30; ++j) problem.hessian.pattern.push_back({j, j});
  problem.objective = [](In x) { return std::ranges::count(x, 1.0) == std::ssize(x) ? 0.5 * std::ssize(x) : NAN; };
  problem.gradient = [](In x, Out g) { std::ranges::copy(x, g.begin()); };
  problem.constraints = [pattern = problem.jacobian.pattern](In x, Out c) {
    for (const auto [row, column] : pattern) c[row] += x[column];
  };
  problem.jacobian.values = [](In, Out values) { std::ranges::fill(values, 1); };
  problem.hessian.values = [](In, double weight, In, Out values) { std::ranges::fill(values, weight); };
  return problem;
}

void add_noise(Table& table) {
  const std::vector acceptable{Status::acceptable};
  Problem noisy = make_problem({3}, {}, [](X x) { return 1 + square(x[0] - 1); });
  noisy.gradient = [](In x, Out g) { g[0] = 2 * (x[0] - 1) + (x[0] < 1 ? -3e-7 : 3e-7); };
  table.add("the gradient's noise is over the strict tolerance", noisy, {acceptable, 1, {1}, 1e-6},
            {.stationarity_tolerance = 1e-9});
  table.add("two rows disagree, and halfway between both are acceptable",
            make_problem({3}, {}, {}, {{x0, {1, 1}}, {x0, {1 + 3e-6, 1 + 3e-6}}}), {acceptable, 0, {1 + 1.5e-6}, 1e-7});
  table.add("every trial point fails", defined_only_at_the_start(), {{Status::no_progress}, 165}, {.attempt_limit = 1});
  // No double has the square 2, so the steps vanish short of this tolerance, at (√2, 0).
  table.add("the steps stall at a saddle point",
            make_problem({1, 0}, {}, [](X x) { return square(square(x[0]) - 2) + square(square(x[1]) - 4); }),
            {.statuses = success, .objective = 0, .objective_accuracy = 1e-10},
            {.stationarity_tolerance = 1e-30,
             .acceptable_iterations = 1000,
             .acceptable_stationarity_tolerance = 1e-6,
             .attempt_limit = 1});

  // Only the barrier acts on x + y. Rounding decides from which starts it grows until the row blocks the steps.
  Problem idle = make_problem({1, 1, 1}, {nonnegative, nonnegative, nonnegative}, [](X x) { return pow(x[2] - 2, 4); },
                              {{[](X x) { return x[0] - x[1] + x[2]; }, {0.3, 0.3}}});
  for (int start = 0; start < 6; ++start) {
    idle.start[0] *= 1 + 1e-15;
    table.add("a row's rounding blocks all but tiny steps", idle,
              {.statuses = unproved, .objective = 0, .objective_accuracy = 1e-8}, {.attempt_limit = 1});
  }

  // Near 1e16 the square's rounding swallows the slope of -x, and the gradient comes out as zero.
  const Formula valley = [](X x) { return square(x[0]) - 2 * x[0] * x[1] + square(x[1]) - x[0]; };
  table.add("rounding hides an endless slope", make_problem({0, 0}, {}, valley), {unbounded});
  table.add("rounding hides an endless slope in a quadrant", make_problem({0, 0}, {nonnegative, nonnegative}, valley),
            {unbounded});
  table.add("a logarithm's slope vanishes on its endless way",
            maximized(make_problem({3}, {{1, inf}}, [](X x) { return 5 * log(x[0]); })),
            {{Status::unbounded, Status::no_progress}});

  Problem twins = make_problem({1, 1}, {}, squared_distance_to({0}), {{sum, {2, 2}}, {sum, {2, 2}}});
  twins.start_multipliers.y = {1e30, -1e30};
  table.add("huge multipliers cancel, and hide the slope in their rounding", twins, {success, 0, {0, 2}, 1e-6});
}

void add_missing_derivatives(Table& table) {
  const auto without_hessian = [](Problem problem) {
    problem.hessian = {};
    return problem;
  };
  table.add("without a Hessian, the start is a saddle of the violation",
            without_hessian(make_problem({0, 0}, {}, {}, {{product, {1, 1}}})), {success, 0}, {.attempt_limit = 1});
  table.add("quasi-Newton updates hardly see a faint variable",
            make_problem({1, 1}, {}, [](X x) { return square(1e3 * x[0] - 2) + square(1e-5 * x[1] - 3); }),
            {success, 0, {2e-3, 3e5}, 1e-3, 1e-8}, {.hessian = HessianSource::quasi_newton});
  table.add("with products alone, the start is a saddle",
            make_problem({0, 0}, {}, [](X x) { return square(x[0] * x[1] - 1) + square(x[0] - x[1]); }),
            {.statuses = success, .objective = 0, .objective_accuracy = 1e-10},
            {.step = Step::sparse_qr, .hessian = HessianSource::products});
  const Formula rosenbrock = [](X x) { return square(1 - x[0]) + 100 * square(x[1] - square(x[0])); };
  for (const double offset : {1e-7, 1e-8, 1e-9, 1e-11, 1e-14}) {
    table.add("from very near, a smooth minimum looks like a norm's zero",
              make_problem({1 - offset, 1 - 2.2 * offset}, {}, rosenbrock), {success, 0, {1, 1}},
              {.tolerance = 1e-7, .hessian = HessianSource::quasi_newton});
  }
  Problem bell = without_hessian(
      make_problem({1, 0}, {{1, inf}, nonnegative}, [](X x) { return -exp(-square(x[0]) - square(x[1] + 1e-11)); }));
  const Answer at_the_start{success, -std::exp(-1), {1, 0}, 1e-3, 2.5e-7};
  table.add("a variable at 0 has next to no slope", bell, at_the_start);
  bell.gradient = nullptr;
  table.add("a variable at 0 has only the noise of differences for a slope", bell, at_the_start);
}

}  // namespace

void add_inexact(Table& table) {
  add_kinks(table);
  add_noise(table);
  add_missing_derivatives(table);
}

}  // namespace eipa::test::corpus
