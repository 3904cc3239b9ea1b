#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <string>
#include <vector>

#include "eipa/eipa.hpp"
#include "eipa/sif.hpp"
#include "support/formula.hpp"

namespace eipa::test {
namespace {

Problem paper_problem(const std::string& name) {
  return sif::read(EIPA_SOURCE_DIR "/data/paper/" + name + ".SIF").problem;
}

struct Visit {
  std::vector<double> x_and_y;
  double shift;
  double step_length;
};

struct Path {
  std::vector<Visit> visits;  // the start comes first
  Result result;
};

Path follow(const Problem& problem, Method method, Step step, Index iterations = 50) {
  Path path;
  Options options{.iteration_limit = iterations, .method = method, .step = step};
  options.on_iteration = [&](const Iteration& at) {
    std::vector<double> x_and_y(at.x.begin(), at.x.end());
    x_and_y.insert(x_and_y.end(), at.y.begin(), at.y.end());
    path.visits.push_back({x_and_y, at.shift, at.step_length});
    return true;
  };
  path.result = solve(problem, options);
  return path;
}

double distance(const std::vector<double>& a, const std::vector<double>& b) {
  double largest = 0;
  for (std::size_t i = 0; i < a.size(); ++i) largest = std::max(largest, std::abs(a[i] - b[i]));
  return largest;
}

void expect_same_unshifted_iterates(const Path& a, const Path& b) {
  ASSERT_EQ(a.result.status, Status::solved) << a.result.message;
  ASSERT_EQ(a.visits.size(), b.visits.size());
  ASSERT_GE(a.visits.size(), 3U);
  for (std::size_t k = 0; k < a.visits.size(); ++k) {
    EXPECT_EQ(a.visits[k].shift, 0) << "iteration " << k;
    EXPECT_EQ(b.visits[k].shift, 0) << "iteration " << k;
    EXPECT_LT(distance(a.visits[k].x_and_y, b.visits[k].x_and_y), 1e-8) << "iteration " << k;
  }
}

/// Minimise Σ exp(2x) on the sphere |x|² = 3, near the local solution x = side·(1, 1, 1), where y = -side·exp(2·side).
/// The bounds make D differ from I, but are inactive. Newton's iterates lie outside the sphere, so f falls towards the
/// solution on side 1 and rises on side -1.
Problem exponentials_on_a_sphere(double side = 1) {
  return make_problem({1.15 * side, 0.9 * side, 1.05 * side}, {{-4, 3}, {-3, inf}, {-inf, 3}},
                      [](const Numbers& x) { return exp(2 * x[0]) + exp(2 * x[1]) + exp(2 * x[2]); },
                      {{[](const Numbers& x) { return square(x[0]) + square(x[1]) + square(x[2]) - 3; }}});
}

/// Minimise Σ x⁴ + c·x² with Σ x = 1, where c runs from `least_curvature` upwards. The null space is several times
/// as large as Lanczos's basis, so Spectra has to restart.
Problem quartic_on_a_plane(double least_curvature) {
  constexpr int n = 60;
  const auto c = [=](std::size_t i) { return least_curvature + 0.1 * static_cast<double>(i); };
  Problem problem{.start = std::vector<double>(n, 0.1), .constraint_bounds = {{1, 1}}};
  problem.variable_bounds.assign(n, {-5, 5});
  problem.objective = [=](In x) {
    double sum = 0;
    for (std::size_t i = 0; i < n; ++i) sum += std::pow(x[i], 4) + c(i) * x[i] * x[i];
    return sum;
  };
  problem.gradient = [=](In x, Out g) {
    for (std::size_t i = 0; i < n; ++i) g[i] = 4 * std::pow(x[i], 3) + 2 * c(i) * x[i];
  };
  problem.constraints = [](In x, Out h) { h[0] = std::accumulate(x.begin(), x.end(), 0.0); };
  auto& [jacobian_pattern, jacobian_values] = problem.jacobian;
  auto& hessian_pattern = problem.hessian.pattern;
  auto& hessian_values = problem.hessian.values;
  for (Index i = 0; i < n; ++i) {
    jacobian_pattern.push_back({0, i});
    hessian_pattern.push_back({i, i});
  }
  jacobian_values = [](In, Out values) { std::ranges::fill(values, 1.0); };
  hessian_values = [=](In x, double weight, In, Out values) {
    for (std::size_t i = 0; i < n; ++i) values[i] = weight * (12 * x[i] * x[i] + 2 * c(i));
  };
  return problem;
}

TEST(Paper, ThePrintedSpringBreaksTheDeflectionConstraint) {
  const Problem spring = paper_problem("SPRING");
  const std::vector<double> printed{0.106382, 0.25, 2};
  std::vector<double> constraints(spring.constraint_bounds.size());
  spring.constraints(printed, constraints);
  EXPECT_NEAR(spring.objective(printed), 0.0113171, 1e-7);
  ASSERT_EQ(spring.constraint_names[0], "DEFLECTION");
  EXPECT_NEAR(constraints[0] - spring.constraint_bounds[0].upper, 0.9966, 1e-4);
}

TEST(Paper, TheReducedStepIsTheExtendedSystemsStepWhenNoShiftIsNeeded) {
  const Path extended = follow(exponentials_on_a_sphere(), Method::paper_newton, Step::extended);
  for (const Step step : {Step::dense_qr, Step::sparse_qr}) {
    SCOPED_TRACE(to_string(step));
    expect_same_unshifted_iterates(follow(exponentials_on_a_sphere(), Method::paper, step), extended);
  }
}

TEST(Paper, DenseAndSparseGiveTheSameIteratesWhileNoShiftIsNeeded) {
  const Problem problem = quartic_on_a_plane(1);
  expect_same_unshifted_iterates(follow(problem, Method::paper, Step::dense_qr),
                                 follow(problem, Method::paper, Step::sparse_qr));
}

TEST(Paper, LanczosGivesTheDenseShift) {
  const Problem problem = quartic_on_a_plane(-2);
  const Path dense = follow(problem, Method::paper, Step::dense_qr, 1);
  const Path sparse = follow(problem, Method::paper, Step::sparse_qr, 1);
  ASSERT_EQ(dense.visits.size(), 2U);
  ASSERT_EQ(sparse.visits.size(), 2U);
  EXPECT_GT(dense.visits[1].shift, 1);
  EXPECT_NEAR(sparse.visits[1].shift, dense.visits[1].shift, 1e-8 * dense.visits[1].shift);
  EXPECT_GT(sparse.result.lanczos_products, 20);
}

TEST(Paper, BothAlgorithmsConvergeQuadratically) {
  const std::vector<double> solution{1, 1, 1, -std::exp(2.0)};
  for (const Method method : {Method::paper, Method::paper_newton}) {
    SCOPED_TRACE(to_string(method));
    const Path path = follow(exponentials_on_a_sphere(), method, Step::automatic);
    ASSERT_EQ(path.result.status, Status::solved);
    ASSERT_GE(path.visits.size(), 4U);
    for (std::size_t k = 1; k < path.visits.size(); ++k) {
      const double before = distance(path.visits[k - 1].x_and_y, solution);
      EXPECT_LE(distance(path.visits[k].x_and_y, solution), 10 * before * before + 1e-13) << "iteration " << k;
      EXPECT_EQ(path.visits[k].step_length, 1) << "iteration " << k;
    }
  }
}

TEST(Paper, ThePenaltyFunctionRejectsNewtonsStepWhereFeasibilityRaisesTheObjective) {
  const auto is_shortened = [](const Visit& visit) { return 0 < visit.step_length && visit.step_length < 1e-3; };
  const Path newton = follow(exponentials_on_a_sphere(-1), Method::paper_newton, Step::automatic);
  const Path eipa = follow(exponentials_on_a_sphere(-1), Method::paper, Step::automatic);
  EXPECT_EQ(newton.result.status, Status::solved);
  EXPECT_EQ(eipa.result.status, Status::solved);
  EXPECT_TRUE(std::ranges::any_of(eipa.visits, is_shortened));
  EXPECT_GT(eipa.result.iterations, newton.result.iterations);
}

TEST(Paper, AStepThatEndsOnABoundIsDamped) {
  // HS41's first Newton step leads exactly to the corner x = 0, where D vanishes and the stopping test holds.
  const Path path = follow(paper_problem("HS41"), Method::paper, Step::automatic);
  ASSERT_EQ(path.result.status, Status::solved);
  EXPECT_NEAR(path.visits[1].step_length, 0.99, 1e-10);
  EXPECT_NEAR(path.result.objective, 52.0 / 27, 1e-6);
}

TEST(Paper, TheLineSearchRejectsATrialPointWithNoFiniteValue) {
  // Newton's first step lands at a negative x, where the logarithm is NaN.
  Problem problem = make_problem({30}, {{-inf, inf}}, [](const Numbers& x) { return x[0] - log(x[0]); });
  double least_seen = inf;
  problem.objective = [&least_seen, objective = problem.objective](In x) {
    least_seen = std::min(least_seen, x[0]);
    return objective(x);
  };
  const Result result = solve(problem, {.method = Method::paper});
  ASSERT_EQ(result.status, Status::solved) << result.message;
  EXPECT_NEAR(result.x[0], 1, 1e-7);
  EXPECT_LT(least_seen, 0);
}

}  // namespace
}  // namespace eipa::test
