// A success is at the known optimum, whatever is done to the problem that does not move the optimum.

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <random>

#include "support/formula.hpp"
#include "support/testing.hpp"

namespace eipa::test {
namespace {

using X = const Numbers&;

/// A problem whose only local minimum has the objective `optimum`.
struct Known {
  const char* name;
  std::vector<Bounds> bounds;
  Formula objective;
  std::vector<Row> rows;
  double optimum;
};

/// Three points in a line but for ±0.1 times (1, -2, 1), which no line can fit.
Number line_on_pressure(X x) {
  return square(x[0] + 99e3 * x[1] - 3.1) + square(x[0] + 100e3 * x[1] - 1.8) + square(x[0] + 101e3 * x[1] - 1.1);
}

std::vector<Known> known_problems() {
  const Bounds positive{0, inf};
  const Formula sum = [](X x) { return x[0] + x[1]; };
  return {
      {"Rosenbrock", {{}, {}}, [](X x) { return 100 * square(x[1] - square(x[0])) + square(1 - x[0]); }, {}, 0},
      {"a line", {{}, {}}, line_on_pressure, {}, 0.06},
      {"a vertex", {{0, 1}}, [](X x) { return 1 - 0.5 * x[0]; }, {}, 0.5},
      {"a quartic", {{}, {}}, [](X x) { return square(x[0]) + square(square(x[1] - 3)); }, {}, 0},
      {"a modulus", {{}, {}}, [](X x) { return 1 + square(1e-9 * x[0] - 1) + square(x[1] - 2); }, {}, 1},
      {"a capacitance", {positive}, [](X x) { return square(1e10 * x[0] - 1) + square(1e10 * x[0] - 3); }, {}, 2},
      {"two wells", {{}}, [](X x) { return square(square(x[0]) - 1); }, {}, 0},
      {"an entropy",
       {positive, positive},
       [](X x) { return x[0] * log(x[0]) + x[1] * log(x[1]); },
       {{sum, {1, 1}}},
       -std::numbers::ln2},
      {"a disc", {{}, {}}, sum, {{[](X x) { return square(x[0]) + square(x[1]); }, {-inf, 2}}}, -2},
      // The switch x2 is off, so x0 must carry all of the demand.
      {"a big M",
       {positive, positive, {0, 1}},
       [](X x) { return square(x[0]) + square(x[1]); },
       {{sum, {2, 2}}, {[](X x) { return x[1] - 1e9 * x[2]; }, {-inf, 0}}, {[](X x) { return x[2]; }}},
       4},
  };
}

enum class Derivatives { second, first, none };

class Property : public ::testing::TestWithParam<Derivatives> {};

INSTANTIATE_TEST_SUITE_P(Certificate, Property,
                         ::testing::Values(Derivatives::second, Derivatives::first, Derivatives::none));

TEST_P(Property, ASuccessIsAtTheOptimumWhateverTheStartAConstantOrAnotherVariable) {
  constexpr int trials = full_or_small(40, 4);
  std::minstd_rand random(1);
  const auto power_of_ten = [&](double least, double greatest) {
    return std::pow(10, least + (greatest - least) * static_cast<double>(random()) / std::minstd_rand::max());
  };
  int solves = 0;
  int successes = 0;
  for (const Known& known : known_problems()) {
    for (int trial = 0; trial < trials; ++trial) {
      SCOPED_TRACE(std::string(known.name) + ", trial " + std::to_string(trial));
      const double constant = trial % 2 == 1 ? power_of_ten(2, 8) : 0;
      const bool has_another = trial % 4 >= 2;
      const double other_size = power_of_ten(-6, 9);
      std::vector<Bounds> bounds = known.bounds;
      if (has_another) bounds.emplace_back();
      std::vector<double> start(bounds.size());
      std::ranges::generate(start, [&] { return power_of_ten(-15, 12); });
      const Formula varying = [&](X x) {
        return known.objective(x) + (has_another ? square(1 / other_size * x.back() - 1) : 0);
      };

      Problem problem = make_problem(
          start, bounds, [&](X x) { return varying(x) + constant; }, known.rows);
      if (GetParam() != Derivatives::second) problem.hessian = {};
      if (GetParam() == Derivatives::none) {
        problem.gradient = nullptr;
        problem.jacobian.values = nullptr;
      }
      const Result result = solve(problem, {.iteration_limit = 500});
      ++solves;
      ASSERT_NE(result.status, Status::infeasible);
      ASSERT_NE(result.status, Status::unbounded);
      if (!result.solved()) continue;
      ++successes;
      EXPECT_NEAR(varying(Numbers(result.x.begin(), result.x.end())).value, known.optimum, 1e-4) << result.message;
    }
  }
  EXPECT_GT(successes, 0.7 * solves) << "a solver that claims nothing must not pass";
}

// The data are a cubic plus a fourth difference, to which every cubic is orthogonal. The Hessian's condition is 1e17.
TEST(Certificate, ValuesAloneFitACubicInRawYears) {
  for (const double spacing : {2.0, 5.0}) {
    const auto misfit = [=](In x) {
      constexpr std::array rest{1.0, -4.0, 6.0, -4.0, 1.0};
      double sum = 0;
      for (int k = 0; k < 5; ++k) {
        const double z = k - 2;
        const double year = 2010 + spacing * z;
        const double fitted = x[0] + x[1] * year + x[2] * year * year + x[3] * year * year * year;
        sum += std::pow(fitted - (z * z * z + z * z) - 0.1 * rest[k], 2);
      }
      return sum;
    };
    const Result result = solve({.start = {0, 0, 0, 0}, .objective = misfit});
    EXPECT_NEAR(result.objective, 0.7, 1e-3) << result.message;
  }
}

}  // namespace
}  // namespace eipa::test
