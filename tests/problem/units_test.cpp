// A change of units changes no verdict and no answer, and docs/statuses.md's formulas hold at what is called solved.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <filesystem>
#include <random>

#include "eipa/sif.hpp"
#include "support/formula.hpp"

namespace eipa::test {
namespace {

using ::testing::HasSubstr;
using Values = std::vector<double>;
using X = const Numbers&;

/// The new variables are x / size, the new rows c·weight, and the new objective f·price.
struct ChangeOfUnits {
  ChangeOfUnits(const Problem& problem, double span, unsigned seed)
      : size(problem.start.size()), weight(problem.constraint_bounds.size()) {
    std::mt19937 random(seed);
    const auto factor = [&] {
      return std::pow(10, span * (2 * static_cast<double>(random()) / std::mt19937::max() - 1));
    };
    price = factor();
    std::ranges::generate(size, factor);
    std::ranges::generate(weight, factor);
  }

  [[nodiscard]] Values original(In u) const { return times(u, size); }
  static Values times(In a, const Values& b) {
    Values product(a.size());
    std::ranges::transform(a, b, product.begin(), std::multiplies());
    return product;
  }

  /// The result refers to the problem and to this object.
  [[nodiscard]] Problem of(const Problem& p) const {
    Problem q = p;
    for (std::size_t j = 0; j < size.size(); ++j) q.start[j] /= size[j];
    for (std::size_t j = 0; j < p.variable_bounds.size(); ++j) {
      q.variable_bounds[j] = {p.variable_bounds[j].lower / size[j], p.variable_bounds[j].upper / size[j]};
    }
    for (std::size_t i = 0; i < weight.size(); ++i) {
      q.constraint_bounds[i] = {p.constraint_bounds[i].lower * weight[i], p.constraint_bounds[i].upper * weight[i]};
    }
    q.objective = [this, &p](In u) { return price * p.objective(original(u)); };
    q.gradient = [this, &p](In u, Out g) {
      p.gradient(original(u), g);
      for (std::size_t j = 0; j < g.size(); ++j) g[j] *= price * size[j];
    };
    q.constraints = [this, &p](In u, Out c) {
      p.constraints(original(u), c);
      std::ranges::copy(times(c, weight), c.begin());
    };
    q.jacobian.values = [this, &p](In u, Out v) {
      p.jacobian.values(original(u), v);
      for (std::size_t k = 0; k < v.size(); ++k)
        v[k] *= weight[p.jacobian.pattern[k].row] * size[p.jacobian.pattern[k].column];
    };
    q.hessian.values = [this, &p](In u, double w, In y, Out v) {
      p.hessian.values(original(u), w * price, times(y, weight), v);
      for (std::size_t k = 0; k < v.size(); ++k)
        v[k] *= size[p.hessian.pattern[k].row] * size[p.hessian.pattern[k].column];
    };
    return q;
  }

  Values size;
  Values weight;
  double price = 1;
};

/// The relative error of docs/statuses.md, from the problem's callbacks and the result alone. No variable is fixed.
double relative_error(const Problem& p, const Result& r) {
  const std::size_t n = r.x.size();
  Values g(n);
  Values jacobian(p.jacobian.pattern.size());
  Values hessian(p.hessian.pattern.size());
  p.gradient(r.x, g);
  p.jacobian.values(r.x, jacobian);
  p.hessian.values(r.x, 1, r.y, hessian);

  Values curvature(n);
  for (std::size_t k = 0; k < hessian.size(); ++k) {
    const auto [i, j] = p.hessian.pattern[k];
    curvature[i] += std::abs(hessian[k]) * r.sizes[j];
    if (i != j) curvature[j] += std::abs(hessian[k]) * r.sizes[i];
  }
  double variation = 0;
  Values residual(n);
  Values terms(n);
  for (std::size_t j = 0; j < n; ++j) {
    variation += (std::abs(g[j]) + curvature[j]) * r.sizes[j];
    residual[j] = g[j] - r.zl[j] + r.zu[j];
    terms[j] = std::abs(g[j]) + r.zl[j] + r.zu[j] + curvature[j];
  }
  Values rows(r.constraints.size());
  std::ranges::transform(r.constraints, rows.begin(), [](double c) { return std::abs(c); });
  for (std::size_t k = 0; k < jacobian.size(); ++k) {
    const auto [i, j] = p.jacobian.pattern[k];
    rows[i] += std::abs(jacobian[k]) * r.sizes[j];
    residual[j] += jacobian[k] * r.y[i];
    terms[j] += std::abs(jacobian[k] * r.y[i]);
  }
  const double phi = std::min(std::abs(r.objective), variation) + 1e-4 * std::abs(r.objective) + 1e-8 * variation;

  double error = 0;
  double gap = 0;
  const auto include_product = [&](double multiplier, double distance) {
    if (multiplier == 0) return;
    gap += multiplier * distance;
    error = std::max(error, multiplier * distance / phi);
  };
  for (std::size_t j = 0; j < n; ++j) {
    error = std::max(error, std::abs(residual[j]) / (terms[j] + phi / r.sizes[j]));
    if (p.variable_bounds.empty()) continue;
    include_product(r.zl[j], r.x[j] - p.variable_bounds[j].lower);
    include_product(r.zu[j], p.variable_bounds[j].upper - r.x[j]);
  }
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const auto [lower, upper] = p.constraint_bounds[i];
    error = std::max({error, (lower - r.constraints[i]) / rows[i], (r.constraints[i] - upper) / rows[i]});
    const double side = r.y[i] > 0 ? upper : lower;
    const double distance = std::isinf(side) ? rows[i] : std::abs(r.constraints[i] - side);
    include_product(std::abs(r.y[i]), std::max(distance - 1e-15 * rows[i], 0.0));
  }
  return std::max(error, gap / (100 * phi));
}

/// Each has one local minimum within reach of its start.
std::vector<Problem> our_problems() {
  std::vector<Problem> problems{
      hs71(), make_problem({-1.2, 1}, {}, [](X x) { return 100 * square(x[1] - square(x[0])) + square(1 - x[0]); }),
      make_problem({0, 0}, {}, [](X x) { return exp(x[0]) - 2 * x[0] + square(x[1] - x[0] - 3); }),
      make_problem(
          {0, 0, 0}, {{0, inf}, {0, inf}, {0, inf}}, [](X x) { return 2 * x[0] + 3 * x[1] + 7 * x[2]; },
          {{[](X x) { return x[0] + 2 * x[1] + 3 * x[2]; }, {10, inf}}, {[](X x) { return x[0] - x[2]; }, {1, 1}}})};
  for (const char* name :
       {"HS12", "HS21", "HS30", "HS35", "HS43", "HS53", "HS65", "HS74", "HS76", "HS100", "WELDEDBEAM"}) {
    problems.push_back(
        sif::read(std::filesystem::path(EIPA_SOURCE_DIR "/data/paper") / (std::string(name) + ".SIF")).problem);
  }
  return problems;
}

TEST(Units, ChangeNeitherTheVerdictNorTheAnswer) {
  unsigned seed = 0;
  for (const Problem& problem : our_problems()) {
    const Result plain = solve(problem);
    ASSERT_TRUE(plain.solved()) << plain.message;
    for (int trial = 0; trial < 4; ++trial) {
      SCOPED_TRACE(testing::Message() << "seed " << ++seed);
      const ChangeOfUnits units(problem, 4, seed);
      const Problem changed = units.of(problem);
      const Result result = solve(changed);
      ASSERT_TRUE(result.solved()) << result.message;
      EXPECT_NEAR(result.objective / units.price, plain.objective, 1e-6 * std::max(1.0, std::abs(plain.objective)));
      const Values x = units.original(result.x);
      for (std::size_t j = 0; j < x.size(); ++j)
        EXPECT_NEAR(x[j], plain.x[j], 1e-3 * std::max(1.0, std::abs(plain.x[j])));
      EXPECT_LE(relative_error(changed, result), 2 * (result.status == Status::solved ? 1e-8 : 1e-6));
    }
  }
}

// x + y is at most 2 in the unit square, and x² + y² = -1 has no root.
TEST(Units, DoNotChangeAnInfeasibleVerdict) {
  const Formula objective = [](X x) { return x[0] - x[1]; };
  for (const Problem& problem :
       {make_problem({0.5, 0.2}, {{0, 1}, {0, 1}}, objective, {{[](X x) { return x[0] + x[1]; }, {2.01, inf}}}),
        make_problem({1, 2}, {}, objective, {{[](X x) { return square(x[0]) + square(x[1]); }, {-1, -1}}})}) {
    for (unsigned seed = 0; seed < 4; ++seed) {
      const ChangeOfUnits units(problem, 6, seed);
      EXPECT_EQ(solve(units.of(problem)).status, Status::infeasible) << "seed " << seed;
    }
  }
}

TEST(Units, FiniteDifferencesAndQuasiNewtonFollowThem) {
  const Problem problem = hs71();
  for (unsigned seed = 0; seed < 4; ++seed) {
    const ChangeOfUnits units(problem, 4, seed);
    Problem changed = units.of(problem);
    changed.gradient = nullptr;
    changed.jacobian.values = nullptr;
    changed.hessian = {};
    const Result result = solve(changed);
    EXPECT_TRUE(result.solved()) << result.message;
    EXPECT_NEAR(result.objective / units.price, hs71_objective, 1e-5) << "seed " << seed;
  }
}

TEST(Units, ASlopeThatIsOnlyNoiseGivesNoSize) {
  // The start is the solution, and the second variable has no slope there.
  const Problem problem =
      make_problem({1, 0}, {{1, inf}, {0, inf}}, [](X x) { return -exp(-square(x[0]) - square(x[1] + 1e-11)); });
  for (const bool has_gradient : {true, false}) {
    Problem plain = problem;
    plain.hessian = {};
    if (!has_gradient) plain.gradient = nullptr;
    const Result result = solve(plain);
    EXPECT_TRUE(result.solved()) << result.message;
    EXPECT_NEAR(result.objective, -std::exp(-1), 1e-7);
  }
}

TEST(Units, ASizeFromATinyGapHidesNoGain) {
  // A sprung cart has its place, its speed and its force at each step, and is wanted at 1. Zeros miss its first rows by
  // the gap.
  const auto least_cost = [](double gap) {
    constexpr int n = 3 * 11;
    std::vector<Row> rows;
    for (int k = 0; k + 3 < n; k += 3) {
      rows.push_back({[k](X x) { return x[k + 3] - x[k] - 0.1 * x[k + 1] - 0.005 * x[k + 2]; }, {0, 0}});
      rows.push_back({[k](X x) { return x[k + 4] - x[k + 1] - 0.1 * (x[k + 2] - x[k]); }, {0, 0}});
    }
    std::vector<Bounds> bounds(n);
    bounds[0] = bounds[1] = {gap, gap};
    const auto cost = [](X x) {
      Number sum = 0;
      for (int k = 0; k < n; k += 3) sum = sum + square(x[k] - 1) + square(x[k + 1]) + 0.1 * square(x[k + 2]);
      return sum;
    };
    const Result result = solve(make_problem(Values(n), bounds, cost, rows));
    EXPECT_EQ(result.status, Status::solved) << result.message;
    return result.objective;
  };
  for (const double gap : {1e-15, 1e-17, 3e-19}) EXPECT_NEAR(least_cost(gap), least_cost(0), 1e-6) << gap;
}

/// The start that the solver makes of x = 0 for (x - 3)² with x >= 0, which is bound_push times the size of x.
double pushed_start(const Scales& scales, bool scaling) {
  Problem problem = make_problem({0}, {{0, inf}}, [](X x) { return square(x[0] - 3); });
  problem.scales = scales;
  double start = 0;
  const Result result = solve(problem, {.scaling = scaling, .on_iteration = [&](const Iteration& iteration) {
                                          if (iteration.number == 0) start = iteration.x[0];
                                          EXPECT_DOUBLE_EQ(iteration.objective, std::pow(iteration.x[0] - 3, 2));
                                          return true;
                                        }});
  EXPECT_EQ(result.status, Status::solved);
  EXPECT_NEAR(result.x[0], 3, 1e-6);
  return start;
}

TEST(Units, TheUsersScalesApplyWithOrWithoutTheAutomaticOnes) {
  EXPECT_NEAR(pushed_start({}, true), 0.03, 1e-12);
  EXPECT_NEAR(pushed_start({.variables = {0}}, true), 0.03, 1e-12);
  EXPECT_NEAR(pushed_start({}, false), 0.01, 1e-12);
  EXPECT_NEAR(pushed_start({.objective = 1e3, .variables = {50}}, true), 2e-4, 1e-12);
  EXPECT_NEAR(pushed_start({.objective = 1e3, .variables = {50}}, false), 2e-4, 1e-12);
}

TEST(Units, BadScalesAreRefusedByName) {
  const auto message_for = [](const Scales& scales) {
    Problem problem = hs71();
    problem.scales = scales;
    const Result result = solve(problem);
    EXPECT_EQ(result.status, Status::invalid_problem);
    return result.message;
  };
  EXPECT_THAT(message_for({.objective = -1}), HasSubstr("scales.objective is -1"));
  EXPECT_THAT(message_for({.variables = {1, 1}}), HasSubstr("scales.variables has 2 entries"));
  EXPECT_THAT(message_for({.constraints = {1, inf}}), HasSubstr("entry 1 of scales.constraints is inf"));
}

}  // namespace
}  // namespace eipa::test
