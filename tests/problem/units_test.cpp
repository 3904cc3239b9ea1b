// A change of units changes no verdict and no answer.

#include <algorithm>
#include <filesystem>
#include <random>

#include "eipa/sif.hpp"
#include "support/formula.hpp"
#include "support/promises.hpp"
#include "support/testing.hpp"

namespace eipa::test {
namespace {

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

  /// The point and the multipliers in the original units.
  [[nodiscard]] Result original(const Result& changed) const {
    Result result{.x = original(changed.x), .y = times(changed.y, weight), .zl = changed.zl, .zu = changed.zu};
    for (double& y : result.y) y /= price;
    for (std::size_t j = 0; j < size.size(); ++j) {
      result.zl[j] /= price * size[j];
      result.zu[j] /= price * size[j];
    }
    return result;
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
    for (int trial = 0; trial < full_or_small(4, 1); ++trial) {
      SCOPED_TRACE(testing::Message() << "seed " << ++seed);
      const ChangeOfUnits units(problem, 4, seed);
      const Result result = solve(units.of(problem));
      ASSERT_TRUE(result.solved()) << result.message;
      EXPECT_NEAR(result.objective / units.price, plain.objective, 1e-6 * std::max(1.0, std::abs(plain.objective)));
      const Values x = units.original(result.x);
      for (std::size_t j = 0; j < x.size(); ++j)
        EXPECT_NEAR(x[j], plain.x[j], 1e-3 * std::max(1.0, std::abs(plain.x[j])));
      expect_first_order(problem, units.original(result));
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
  EXPECT_EQ(pushed_start({.variables = {0}}, true), pushed_start({}, true));
  EXPECT_NEAR(pushed_start({}, false), 0.01, 1e-12);
  EXPECT_NEAR(pushed_start({.objective = 1e3, .variables = {50}}, true), 2e-4, 1e-12);
  EXPECT_NEAR(pushed_start({.objective = 1e3, .variables = {50}}, false), 2e-4, 1e-12);
}

}  // namespace
}  // namespace eipa::test
