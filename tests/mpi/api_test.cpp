// Every rank runs every test, and checks the result that it got.

#include <stdexcept>

#include "eipa/mpi.hpp"
#include "support/formula.hpp"
#include "support/testing.hpp"

namespace eipa::test {
namespace {

int own_rank(MPI_Comm communicator = MPI_COMM_WORLD) {
  int rank = 0;
  MPI_Comm_rank(communicator, &rank);
  return rank;
}

int rank_count() {
  int count = 0;
  MPI_Comm_size(MPI_COMM_WORLD, &count);
  return count;
}

Result solve_on_all(const Problem& problem, const Options& options = {}, const mpi::Storage& storage = {}) {
  return mpi::solve(MPI_COMM_WORLD, own_rank() == 0 ? problem : Problem{}, options, storage);
}

TEST(Mpi, EveryRankGetsTheDenseStepsAnswer) {
  for (const Problem& problem : {hs71(), control_problem(200)}) {
    const Result dense = solve(problem, {.step = Step::dense_qr});
    const Result result = solve_on_all(problem);
    EXPECT_EQ(result.status, Status::solved);
    EXPECT_EQ(result.message, dense.message);
    EXPECT_EQ(result.step, Step::extended);
    EXPECT_GT(result.cholmod_factorizations, 0);
    EXPECT_NEAR(result.objective, dense.objective, 1e-7);
    EXPECT_THAT(result.x, Pointwise(DoubleNear(1e-4), dense.x));
    EXPECT_THAT(result.y, Pointwise(DoubleNear(1e-4), dense.y));
    EXPECT_THAT(result.zl, Pointwise(DoubleNear(1e-4), dense.zl));
    EXPECT_EQ(result.sizes.size(), dense.sizes.size());
  }
}

TEST(Mpi, TheInertiaLeadsOffASaddleAndPastDependentRows) {
  // On x0 = x1, which is given twice, the objective is (x0² - 1)² + x2², whose slope vanishes at the start.
  const Row alike{[](const Numbers& x) { return x[0] - x[1]; }};
  const Result result = solve_on_all(make_problem(
      {0, 0, 0}, {}, [](const Numbers& x) { return square(x[0] * x[1] - 1) + square(x[2]); }, {alike, alike}));
  EXPECT_EQ(result.status, Status::solved);
  EXPECT_NEAR(result.objective, 0, 1e-10);
}

TEST(Mpi, TheRestorationRunsOnTheRanksToo) {
  const Result result =
      solve_on_all(make_problem({1, 2}, {}, [](const Numbers& x) { return x[0]; },
                                {{[](const Numbers& x) { return square(x[0]) + square(x[1]) + 1; }}}));
  EXPECT_EQ(result.status, Status::infeasible);
  EXPECT_NEAR(result.violation, 1, 1e-6);
}

TEST(Mpi, ACallbackThatThrowsEndsEveryRankAndLeavesThemFit) {
  Problem problem = hs71();
  problem.gradient = [calls = 0, gradient = problem.gradient](In x, Out values) mutable {
    if (++calls > 6) throw std::runtime_error("the sensor is gone");
    gradient(x, values);
  };
  const Result result = solve_on_all(problem);
  EXPECT_EQ(result.status, Status::evaluation_error);
  EXPECT_THAT(result.message, HasSubstr("the sensor is gone"));
  EXPECT_GT(result.iterations, 0);
  EXPECT_EQ(result.exception != nullptr, own_rank() == 0);
  EXPECT_TRUE(solve_on_all(hs71()).solved());
}

TEST(Mpi, LimitsAndRefusalsReachEveryRank) {
  EXPECT_EQ(solve_on_all(hs71(), {.iteration_limit = 2}).status, Status::iteration_limit);
  EXPECT_EQ(solve_on_all(hs71(), {.time_limit = 0}).status, Status::time_limit);
  EXPECT_THAT(solve_on_all({}).message, HasSubstr("no variables"));
  const bool is_last = own_rank() + 1 == rank_count();
  const std::atomic<bool> stop{is_last};
  EXPECT_EQ(solve_on_all(hs71(), {.stop_flag = &stop}).status, Status::stopped);
}

TEST(Mpi, TheFirstRanksStorageCountsForAll) {
  const mpi::Storage bad{.memory_limit_mb = -1, .folder = "/no/such/folder"};
  const auto solve_with = [](const mpi::Storage& first, const mpi::Storage& others) {
    return solve_on_all(hs71(), {}, own_rank() == 0 ? first : others);
  };
  EXPECT_TRUE(solve_with({}, bad).solved());
  EXPECT_TRUE(solve_with({.memory_limit_mb = 1'000'000'000}, {}).solved());
  EXPECT_THAT(solve_with(bad, {}).message, HasSubstr("limit is -1"));
  EXPECT_THAT(solve_with({.folder = std::string(300, '/')}, {}).message, HasSubstr("200 bytes"));
  EXPECT_THAT(solve_with({.folder = bad.folder}, {}).message,
              HasSubstr("on rank " + std::to_string(rank_count() - 1) + ", '/no/such/folder'"));
}

TEST(Mpi, TheFirstRanksFlagStopsEvenFiniteDifferences) {
  std::atomic<bool> stop{false};
  int calls = 0;
  const Problem problem{
      .start = std::vector(500, 1.0),
      .objective =
          [&](In x) {
            stop = ++calls >= 10;
            return x[0] * x[0];
          },
      .hessian = {.pattern = {{0, 0}}, .values = [](In, double weight, In, Out h) { h[0] = 2 * weight; }}};
  EXPECT_EQ(solve_on_all(problem, {.step = Step::extended, .stop_flag = &stop}).status, Status::stopped);
  EXPECT_LT(calls, 100);
}

TEST(Mpi, WithoutAHessianMatrixTheFirstRankSolvesAlone) {
  Problem problem = hs71();
  problem.hessian = {};
  const Result result = solve_on_all(problem);
  EXPECT_EQ(result.status, Status::solved);
  EXPECT_NEAR(result.objective, 17.0140173, 1e-6);
}

TEST(Mpi, PartsOfTheWorldSolveTheirOwnProblems) {
  MPI_Comm part = MPI_COMM_NULL;
  const int side = own_rank() % 2;
  MPI_Comm_split(MPI_COMM_WORLD, side, 0, &part);
  const Result result = mpi::solve(part, make_problem({5}, {}, [=](const Numbers& x) { return square(x[0] - side); }));
  MPI_Comm_free(&part);
  EXPECT_THAT(result.x, ElementsAre(DoubleNear(side, 1e-8)));
  EXPECT_THAT(mpi::solve(part, hs71()).message, HasSubstr("null"));
}

}  // namespace
}  // namespace eipa::test

int main(int argc, char** argv) {
  const bool is_refused = eipa::mpi::solve(MPI_COMM_WORLD, {}).message.starts_with("MPI is not running");
  MPI_Init(&argc, &argv);
  testing::InitGoogleMock(&argc, argv);
  const int failures = RUN_ALL_TESTS();
  MPI_Finalize();
  return is_refused ? failures : 1;
}
