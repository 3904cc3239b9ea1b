#include <numbers>
#include <random>

#include "support/evaluation.hpp"

// These templates stand where a user's would, outside the library's namespace.
namespace {

using eipa::if_else;

/// Each takes arguments near 0.3 and 0.8.
template <class T>
std::vector<T> every_function(T a, T b) {
  using std::abs, std::min, std::max, std::lerp;  // The C library has the others outside std.
  // clang-format off
  return {-a * b, a / b, 2 / a, sqrt(a * b), cbrt(a - b), pow(a, b), pow(a, 3), pow(a, -2), pow(a, 1.7), pow(b, 40),
          pow(3, a), hypot(a, b), exp(a * b), exp2(a), expm1(a), log(a), log2(a), log10(a), log1p(a), sin(a), cos(a),
          tan(a), asin(a), acos(a), atan(a), atan2(a, -b), sinh(a), cosh(a), tanh(a), asinh(a), acosh(1 + a), atanh(a),
          erf(a), erfc(a), tgamma(a), tgamma(a - 3), lgamma(20 * b), lgamma(-a), fma(a, b, a), lerp(a, b, a),
          abs(a - b) * a, fabs(a) * b, min(a * a, b), max(a, b * b), fmin(b, a * b), fmax(a, b * b), fdim(b * b, a),
          copysign(a * a, -b), fmod(b * b, a), floor(4 * a) * b, ceil(4 * a) * b, trunc(-4 * a) * b, round(2 * b) * a,
          if_else(a < b && !(a > 0.5), a * a, b), if_else(a >= b || a == b, a, b * b), if_else(a != b, a * b, 0)};
  // clang-format on
}

/// Grows formulas from a pool of earlier ones, so that they share parts at every depth. It builds numbers in just the
/// same way. Every operation is smooth, keeps values moderate, and lets nothing cancel.
template <class T>
class RandomFormulas {
 public:
  RandomFormulas(unsigned seed, std::vector<T> symbols) : random_(seed), pool_(std::move(symbols)) {}

  std::vector<T> make(int steps, int count) {
    for (int step = 0; step < steps; ++step) pool_.push_back(operation());
    std::vector<T> formulas;
    for (int k = 0; k < count; ++k) formulas.push_back(weighted_sum(1 + draw(3)));
    return formulas;
  }

 private:
  int draw(std::size_t count) { return static_cast<int>(random_() % count); }
  double number() { return 0.3 + draw(100'003) / 1e5; }
  T pick() { return pool_[draw(2) == 0 ? draw(pool_.size()) : pool_.size() - 1 - draw(3)]; }

  T weighted_sum(int terms) {
    T total = 0;
    for (int k = 0; k < terms; ++k) {
      const double weight = number() / terms;
      total += (k % 2 == 0 ? weight : -weight) * pick();
    }
    return total;
  }

  T operation() {
    const T a = pick();
    const T b = pick();
    const double c = number();
    // clang-format off
    switch (draw(11)) {
      case 0: return weighted_sum(2);
      case 1: return weighted_sum(3 + draw(20)) + c;
      case 2: return c * a * b / 2;
      case 3: return a / (c + b * b);
      case 4: return sin(a + c);
      case 5: return exp(-c * a * a);
      case 6: return log(c + b * b);
      case 7: return pow(atan(a + c), 3) / 2;
      case 8: return pow(c + a * a, cos(b) / 2);
      case 9: return hypot(a, c) - 1;
      default: return tanh(a - c * b);
    }
    // clang-format on
  }

  std::minstd_rand random_;
  std::vector<T> pool_;
};

}  // namespace

namespace eipa::test {
namespace {

using testing::Key;
using testing::Pair;

TEST(ModelDerivatives, EveryFunctionHasTheValueOfItsTwinAndItsOwnSlopes) {
  Model model;
  const auto x = model.variables(2);
  const std::vector<Expression> formulas = every_function(x[0], x[1]);
  for (const Expression& formula : formulas) model.subject_to(formula <= 1);
  const Doubles at{0.3, 0.81};
  const Doubles truth = every_function(at[0], at[1]);
  const Doubles compiled = constraints_at(model.problem(), at);
  const Doubles interpreted = values(formulas, {.x = at});
  const Doubles folded = values(every_function<Expression>(at[0], at[1]), {});
  for (std::size_t k = 0; k < truth.size(); ++k) {
    EXPECT_THAT((Doubles{compiled[k], interpreted[k], folded[k]}),
                Each(DoubleNear(truth[k], 1e-14 * std::abs(truth[k]))))
        << k;
  }
  expect_right_derivatives(model.problem(), at);
}

TEST(ModelDerivatives, LogGammaHasItsKnownDerivatives) {
  Model model;
  model.minimize(lgamma(model.variable()));
  using std::numbers::egamma, std::numbers::pi;
  EXPECT_NEAR(gradient_at(model.problem(), {1})[0], -egamma, 1e-14);
  EXPECT_NEAR(gradient_at(model.problem(), {-0.5})[0], 2 - egamma - 2 * std::numbers::ln2, 1e-14);
  EXPECT_NEAR(hessian_at(model.problem(), {1}).at({0, 0}), pi * pi / 6, 1e-14);
  EXPECT_NEAR(hessian_at(model.problem(), {-0.5}).at({0, 0}), pi * pi / 2 + 4, 1e-13);
}

TEST(ModelDerivatives, TheLengthOfThreeIsSmoothOnAnAxisAndDoesNotOverflow) {
  Model model;
  const auto x = model.variables(3);
  model.minimize(hypot(x[0], x[1], x[2]));
  expect_right_derivatives(model.problem(), {0, 0, 3});
  EXPECT_DOUBLE_EQ(model.problem().objective(Doubles{2e200, 3e200, 6e200}), 7e200);
  EXPECT_EQ(model.problem().objective(Doubles{0, 0, 0}), 0);
}

TEST(ModelDerivatives, AFractionalPowerHasASlopeAtZero) {
  Model model;
  model.minimize(pow(model.variable(), 2.5));
  EXPECT_THAT(gradient_at(model.problem(), {0}), ElementsAre(0));
  EXPECT_THAT(hessian_at(model.problem(), {0}), ElementsAre(Pair(Pair(0, 0), 0)));
}

TEST(ModelDerivatives, APowerOfWhatStaysZeroIsFlat) {
  Model model;
  const auto x = model.variables(2);
  for (const Expression& body :
       {x[0] * pow(0, x[1]), x[0] * pow(model.parameter(0), x[1]), pow(max(x[0], 0), 1.5) * x[1],
        sqrt(max(0, 2 * x[0] * x[1])), pow(fdim(x[0], x[1]), x[1]), pow(model.parameter(0) / x[0], x[1]),
        sqrt(model.parameter(0) * x[1]) * x[0], pow(x[0] + 1, model.parameter(1))})
    model.subject_to(body <= 1);
  expect_right_derivatives(model.problem(), {-1, 0.7});
  expect_right_derivatives(model.problem(), {1, 0.7});
}

TEST(ModelDerivatives, RandomFormulasAgreeWithDifferencesAndHaveNoStructuralZero) {
  for (unsigned seed = 1; seed <= full_or_small(300, 30) && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    const int n = 2 + static_cast<int>(seed % 11);
    const int steps = 1 + static_cast<int>(seed * 7 % 60);
    Doubles at(n);
    for (int j = 0; j < n; ++j) at[j] = std::sin(seed + 2.4 * j);

    Model model;
    const auto x = model.variables(n);
    const auto p = model.parameters(2, {0.4, -0.7});
    std::vector<Expression> symbols{p[0], p[1]};
    symbols.insert(symbols.end(), x.begin(), x.end());
    const std::vector<Expression> formulas = RandomFormulas(seed, symbols).make(steps, 5);
    for (int k = 0; k < 4; ++k) model.subject_to(formulas[k] <= 100);
    model.minimize(formulas[4]);
    const Problem problem = model.problem();

    Doubles numbers{0.4, -0.7};
    numbers.insert(numbers.end(), at.begin(), at.end());
    Doubles compiled = constraints_at(problem, at);
    compiled.push_back(problem.objective(at));
    EXPECT_THAT(compiled, Pointwise(DoubleNear(1e-12), RandomFormulas(seed, numbers).make(steps, 5)));
    expect_right_derivatives(problem, at);
    for (const Sparse& matrix : {jacobian_at(problem, at), hessian_at(problem, at)})
      EXPECT_THAT(matrix, Each(Pair(testing::_, testing::Ne(0))));
  }
}

TEST(ModelDerivatives, WhatCancelsOrHasNoSlopeIsNotInThePatterns) {
  Model model;
  const auto x = model.variables(6);
  const auto p = model.parameter(2);
  model.subject_to(x[0] + x[1] - x[0] + 0 * sin(x[2]) + x[3] * x[4] - x[4] * x[3] + (x[5] - x[5]) * x[0] == 1);
  model.subject_to(p * x[0] + exp(p) * (x[1] + x[2]) + floor(x[3]) + abs(x[4]) + if_else(x[5] > 0, p, 1) == 1);
  model.minimize(x[0] * sin(x[1]) + pow(x[2], 1) + pow(x[3], 0) + x[4] / x[5]);
  const Doubles at(6, 0.5);
  EXPECT_THAT(jacobian_at(model.problem(), at),
              ElementsAre(Key(Pair(0, 1)), Key(Pair(1, 0)), Key(Pair(1, 1)), Key(Pair(1, 2)), Key(Pair(1, 4))));
  EXPECT_THAT(hessian_at(model.problem(), at),
              ElementsAre(Key(Pair(1, 0)), Key(Pair(1, 1)), Key(Pair(5, 4)), Key(Pair(5, 5))));
}

TEST(ModelDerivatives, ABranchThatIsNotTakenMayBeNotANumber) {
  Model model;
  const auto x = model.variables(2);
  const Expression shared = sqrt(x[0]) * x[1];
  model.subject_to(if_else(x[0] > 0, shared * shared, x[0] * x[0]) <= 1);
  model.minimize(if_else(x[0] > 0, sin(shared) + log(x[0]), x[0] * x[1]));
  expect_right_derivatives(model.problem(), {-0.5, 2});
  expect_right_derivatives(model.problem(), {0.5, 2});
}

/// a²·exp(b), which counts its calls.
Function counted(std::array<int, 3>& calls, bool has_hessian) {
  FunctionDefinition definition{.arguments = 2};
  definition.value = [&](In a) { return ++calls[0], a[0] * a[0] * std::exp(a[1]); };
  definition.gradient = [&](In a, Out g) {
    ++calls[1];
    g[0] = 2 * a[0] * std::exp(a[1]);
    g[1] = a[0] * a[0] * std::exp(a[1]);
  };
  if (!has_hessian) return Function(definition);
  definition.hessian = [&](In a, Out h) {
    ++calls[2];
    h[0] = 2 * std::exp(a[1]);
    h[2] = 2 * a[0] * std::exp(a[1]);
    h[3] = a[0] * a[0] * std::exp(a[1]);
  };
  return Function(definition);
}

TEST(ModelDerivatives, AUsersFunctionTakesAnyArgumentsAnywhere) {
  for (const bool has_hessian : {true, false}) {
    std::array<int, 3> calls{};
    const Function f = counted(calls, has_hessian);
    Model model;
    const auto x = model.variables(3);
    const auto p = model.parameter(0.25);
    for (const Expression& body :
         {f(x[0], x[1]), f(x[2], x[2]), f(2, x[0] * x[1]), sin(f(f(x[1], p), x[0] - 1)), f(p, 2 * p) * x[2] + f(1, 0)})
      model.subject_to(body <= 1);
    const double inner = 0.36 * std::exp(0.25);
    EXPECT_THAT(constraints_at(model.problem(), {0.5, 0.6, 1}),
                Pointwise(DoubleNear(1e-14), {0.25 * std::exp(0.6), std::exp(1.0), 4 * std::exp(0.3),
                                              std::sin(inner * inner * std::exp(-0.5)), std::exp(0.5) / 16 + 1}));
    expect_right_derivatives(model.problem(), {0.5, 0.6, 1});
  }
}

TEST(ModelDerivatives, ADifferencedHessianStaysWhereTheFunctionIsDefined) {
  const Function table(
      {.value = [](In a) { return a[0] * a[0]; },
       .gradient = [](In a, Out g) { g[0] = a[0] > 3 ? throw std::out_of_range("table") : 2 * a[0]; }});
  Model model;
  model.minimize(table(model.variable()));
  EXPECT_NEAR(hessian_at(model.problem(), {3}).at({0, 0}), 2, 1e-8);
}

TEST(ModelDerivatives, TermsThatShareAPartMayStandOnBothSidesOfAUsersFunction) {
  std::array<int, 3> calls{};
  const Function f = counted(calls, true);
  Model model;
  const auto x = model.variables(3);
  const Expression product = x[0] * x[1];
  const Expression sine = sin(x[2]);
  // One argument shares its sine with a term that reads the other.
  model.minimize(f(product, 0) + f(2 * sine + x[0], 0) + sine * (product + 1));
  EXPECT_NEAR(model.problem().objective(Doubles{1, 2, 3}), 4 + std::pow(2 * std::sin(3) + 1, 2) + 3 * std::sin(3),
              1e-14);
  expect_right_derivatives(model.problem(), {0.5, 0.6, 0.7});
}

TEST(ModelDerivatives, ANamedSubexpressionIsComputedOnce) {
  std::array<int, 3> calls{};
  Model model;
  const auto x = model.variables(20);
  const Expression named = 1 + counted(calls, true)(x[0], x[1]) * x[2];
  for (int k = 3; k < 20; ++k) model.subject_to(named + sin(named * x[k]) <= 5);
  model.minimize(named * named);
  const Problem problem = model.problem();
  const Doubles at(20, 0.5);
  problem.objective(at);
  constraints_at(problem, at);
  gradient_at(problem, at);
  jacobian_at(problem, at);
  hessian_at(problem, at);
  EXPECT_THAT(calls, ElementsAre(1, 1, 1));
}

TEST(ModelDerivatives, WhatAUsersFunctionThrowsEndsTheSolveAndSpoilsNoLaterOne) {
  bool is_broken = true;
  const Function square(
      {.value = [](In a) { return a[0] * a[0]; },
       .gradient = [&](In a, Out g) { g[0] = is_broken ? throw std::domain_error("no table") : 2 * a[0]; }});
  Model model;
  const auto x = model.variable({.start = 3});
  model.minimize(square(x - 1));
  Solver solver(model.problem());
  const Result failed = solver.solve();
  EXPECT_EQ(failed.status, Status::evaluation_error);
  EXPECT_THROW(std::rethrow_exception(failed.exception), std::domain_error);
  is_broken = false;
  EXPECT_NEAR(x.value(solver.solve()), 1, 1e-7);
}

}  // namespace
}  // namespace eipa::test
