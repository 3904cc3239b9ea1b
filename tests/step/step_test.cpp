#include "linalg/capacity.hpp"
#include "step/choice.hpp"
#include "step/extended_step.hpp"
#include "step/null_space.hpp"
#include "step/random_system.hpp"
#include "support/testing.hpp"

namespace eipa::test {
namespace {

constexpr unsigned seeds = 2;

class RandomSystems : public ::testing::TestWithParam<Shape> {};

INSTANTIATE_TEST_SUITE_P(
    Step, RandomSystems,
    ::testing::Values(
        Shape{.name = "definite", .n = 90, .m = 50},
        Shape{.name = "indefinite", .n = 90, .m = 40, .lowest_diagonal = -2},
        Shape{.name = "rank_deficient", .n = 90, .m = 60, .dependent = 9, .lowest_diagonal = -1},
        Shape{.name = "dense_variables", .n = 100, .m = 60, .dense = 3, .lowest_diagonal = -1},
        Shape{.name = "dense_and_dependent", .n = 100, .m = 60, .dependent = 4, .dense = 3, .dense_only = 2},
        Shape{.name = "tiny", .n = 20, .m = 11, .lowest_diagonal = -2},
        Shape{.name = "unconstrained", .n = 60, .m = 0, .lowest_diagonal = -2},
        Shape{.name = "square", .n = 60, .m = 60}, Shape{.name = "overdetermined", .n = 30, .m = 45, .dependent = 15}),
    [](const auto& shape) { return shape.param.name; });

TEST_P(RandomSystems, ZHasOrthonormalColumnsThatTheJacobianAnnihilates) {
  for (unsigned seed = 0; seed < seeds; ++seed) {
    const RandomSystem random(GetParam(), seed);
    Team team;
    NullSpace basis(random.jacobian_pattern, team);
    ASSERT_TRUE(basis.factorize(random.system.jacobian));
    EXPECT_EQ(basis.dense_variables(), GetParam().dense);
    const int nullity = GetParam().n - random.rank;
    ASSERT_EQ(basis.dimension(), nullity);

    Matrix z(GetParam().n, nullity);
    Vector column;
    Vector back;
    for (int k = 0; k < nullity; ++k) {
      basis.expand(Vector::Unit(nullity, k), column);
      z.col(k) = column;
      basis.reduce(column, back);
      EXPECT_LT((back - Vector::Unit(nullity, k)).norm(), 1e-12);
    }
    EXPECT_LT((z.transpose() * z - Matrix::Identity(nullity, nullity)).norm(), 1e-12);
    EXPECT_LT((random.a.transpose() * z).norm(), 1e-12);
  }
}

TEST_P(RandomSystems, EverySolverGivesTheDenseStepAndItSolvesTheSystem) {
  for (unsigned seed = 0; seed < seeds; ++seed) {
    const RandomSystem random(GetParam(), seed);
    const double shift = GetParam().n > random.rank ? std::max(0.0, -1.2 * random.smallest_reduced_eigenvalue()) : 0;
    Vector dense_step;
    for (const Step kind : {Step::dense_qr, Step::sparse_qr, Step::extended, Step::automatic}) {
      SCOPED_TRACE(to_string(kind));
      Context context;
      const auto solver = make_step_solver(kind, random.system, context);
      solver->factorize();
      ScaledStep step;
      ASSERT_EQ(solver->solve({random.g, random.h, shift, {1e-12}}, step).kind, StepOutcome::solved);
      EXPECT_LT((random.hessian * step.s + shift * step.s + random.a * step.dy + random.g).norm(), 1e-8);
      EXPECT_LT((random.a.transpose() * step.s + random.h).norm(), 1e-8);
      if (kind == Step::dense_qr) dense_step = step.s;
      EXPECT_LT((step.s - dense_step).norm(), 1e-8 * dense_step.norm());
    }
  }
}

TEST_P(RandomSystems, ASolverThatHasFreedItsFactorsGivesTheSameStepAgain) {
  const RandomSystem random(GetParam(), 0);
  for (const Step kind : {Step::sparse_qr, Step::extended, Step::automatic}) {
    SCOPED_TRACE(to_string(kind));
    Context context;
    const auto solver = make_step_solver(kind, random.system, context);
    std::array<ScaledStep, 2> steps;
    for (ScaledStep& step : steps) {
      solver->factorize();
      ASSERT_EQ(solver->solve({random.g, random.h, 20, {1e-12}}, step).kind, StepOutcome::solved);
      solver->release();
    }
    EXPECT_LT((steps[1].s - steps[0].s).norm(), 1e-8 * steps[0].s.norm());
  }
}

TEST_P(RandomSystems, LanczosAgreesWithTheDenseEigenvalue) {
  for (unsigned seed = 0; seed < seeds; ++seed) {
    const RandomSystem random(GetParam(), seed);
    for (const Step kind : {Step::dense_qr, Step::sparse_qr, Step::extended}) {
      SCOPED_TRACE(to_string(kind));
      Context context;
      const auto solver = make_step_solver(kind, random.system, context);
      solver->factorize();
      const std::optional<Eigenpair> pair = solver->leftmost(CurvatureUse::exact);
      ASSERT_EQ(pair.has_value(), GetParam().n > random.rank);
      if (!pair) continue;
      EXPECT_NEAR(pair->value, random.smallest_reduced_eigenvalue(), 1e-6);
      EXPECT_NEAR(pair->vector.dot(random.hessian * pair->vector), pair->value, 1e-8);
      EXPECT_LT((random.a.transpose() * pair->vector).norm(), 1e-6);
      EXPECT_EQ(context.counts.lanczos_products > 0, kind != Step::dense_qr);
    }
  }
}

TEST(Step, TheDenseStepOfATinySystemDropsDependentRows) {
  const RandomSystem random({.name = "", .n = 30, .m = 20, .dependent = 4, .lowest_diagonal = -1}, 0);
  Context context;
  const auto solver = make_step_solver(Step::dense_qr, random.system, context);
  solver->factorize();
  ScaledStep step;
  ASSERT_EQ(solver->solve({random.g, random.h, 1}, step).kind, StepOutcome::solved);
  EXPECT_LT((random.hessian * step.s + step.s + random.a * step.dy + random.g).norm(), 1e-8);
  EXPECT_LT((random.a.transpose() * step.s + random.h).norm(), 1e-8);
  EXPECT_EQ((step.dy.array() == 0).count(), 4);
}

TEST(Step, EverySolverAsksForAShiftWhenTheReducedHessianIsIndefinite) {
  const RandomSystem random({.name = "", .n = 90, .m = 30, .lowest_diagonal = -3}, 4);
  const double needed = -random.smallest_reduced_eigenvalue();
  ASSERT_GT(needed, 0.1);
  for (const Step kind : {Step::dense_qr, Step::sparse_qr, Step::extended}) {
    Context context;
    const auto solver = make_step_solver(kind, random.system, context);
    solver->factorize();
    ScaledStep step;
    const StepOutcome outcome = solver->solve({random.g, random.h, 0.9 * needed, {1e-10}}, step);
    EXPECT_EQ(outcome.kind, StepOutcome::needs_shift) << to_string(kind);
    EXPECT_LE(outcome.least_shift, needed);
  }
}

TEST(Step, CholmodPreconditionsOnlyASlowCg) {
  for (const double spread : {1.0, 1e-6}) {
    RandomSystem random({.name = "", .n = 200, .m = 40}, 2);
    Vector entries(200);
    for (int i = 0; i < 200; ++i) entries[i] = std::pow(spread, i / 199.0);
    compress(Matrix(entries.asDiagonal()), true, random.hessian_pattern, random.system.hessian);
    Context context;
    const auto solver = make_step_solver(Step::sparse_qr, random.system, context);
    solver->factorize();
    ScaledStep step;
    ASSERT_EQ(solver->solve({random.g, random.h, 0, {1e-10}}, step).kind, StepOutcome::solved);
    EXPECT_LT((entries.cwiseProduct(step.s) + random.a * step.dy + random.g).norm(), 1e-7);
    EXPECT_EQ(context.counts.cholmod_factorizations > 0, spread < 1);

    // The next solve starts from the preconditioner's own step.
    const auto products = context.counts.cg_products;
    Vector residual;
    ASSERT_EQ(solver->solve({random.g, random.h, 0, {1e-4}, &residual}, step).kind, StepOutcome::solved);
    EXPECT_LT((entries.cwiseProduct(step.s) + random.a * step.dy + random.g - residual).norm(), 1e-9);
    EXPECT_LT((random.a.transpose() * step.s + random.h).norm(), 1e-9);
    EXPECT_EQ(context.counts.cg_products == products, spread < 1);
  }
}

TEST(ExtendedStep, LanczosOnTheInverseTellsHowMuchOfTheShiftWasNeeded) {
  const RandomSystem random({.name = "indefinite", .n = 90, .m = 40, .lowest_diagonal = -2}, 0);
  const double lowest = random.smallest_reduced_eigenvalue();
  Context context;
  ExtendedStep solver(random.system, context);
  solver.factorize();
  ScaledStep step;
  ASSERT_EQ(solver.solve({random.g, random.h, -0.5 * lowest}, step).kind, StepOutcome::needs_shift);
  EXPECT_FALSE(solver.needed_share_of_shift());
  ASSERT_EQ(solver.solve({random.g, random.h, -1.25 * lowest}, step).kind, StepOutcome::solved);
  const auto factorizations = context.counts.cholmod_factorizations;
  EXPECT_THAT(solver.needed_share_of_shift(), Optional(AllOf(::testing::Gt(0.75), ::testing::Lt(0.8 + 1e-6))));
  ASSERT_EQ(solver.solve({random.g, random.h, -1.25 * lowest}, step).kind, StepOutcome::solved);
  EXPECT_EQ(context.counts.cholmod_factorizations, factorizations) << "the factor serves both";
}

TEST(Step, DenseQrRefusesASizeThatWouldNotFit) {
  const Pattern jacobian{.rows = 5'000'000, .columns = 0, .start = {0}, .row = {}};
  const Pattern hessian;
  Context context;
  const ScaledSystem system(jacobian, hessian, context.team);
  EXPECT_THAT([&] { make_step_solver(Step::dense_qr, system, context); },
              ThrowsMessage<TooLarge>(HasSubstr("for 5000000 variables")));
}

// Variables that are each in a fifth of the rows are too sparse to be kept apart, and fill R.
TEST(AutomaticStep, GivesWayToAnAffordableQrPathWhenAsked) {
  constexpr int rows = 300;
  Matrix a = Matrix::Identity(rows + 30, rows);
  for (int j = 0; j < rows; ++j) {
    for (int k = 0; k < 6; ++k) a(rows + (7 * j + 5 * k + j / 30) % 30, j) = 0.5;
  }
  a.colwise().normalize();
  Pattern jacobian;
  Pattern hessian;
  Context context;
  ScaledSystem system(jacobian, hessian, context.team);
  compress(a, false, jacobian, system.jacobian);
  compress(Matrix::Identity(a.rows(), a.rows()), true, hessian, system.hessian);
  system.metric.setOnes(a.rows());
  const auto solver = make_step_solver(Step::automatic, system, context);
  ASSERT_EQ(solver->kind(), Step::extended);

  EXPECT_TRUE(solver->become_sturdier());
  solver->factorize();
  EXPECT_EQ(solver->kind(), Step::sparse_qr);
  EXPECT_FALSE(solver->become_sturdier());

  solver->reset();
  EXPECT_EQ(solver->kind(), Step::extended);
  system.prefers_qr = true;
  solver->reset();
  EXPECT_EQ(solver->kind(), Step::sparse_qr);
  EXPECT_FALSE(make_step_solver(Step::extended, system, context)->become_sturdier());
}

}  // namespace
}  // namespace eipa::test
