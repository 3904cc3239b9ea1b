#include <cmath>

#include "apps/program_test.hpp"
#include "cli/csv.hpp"
#include "eipa-bench/judge.hpp"

namespace eipa::test {
namespace {

class Bench : public FolderTest {
 protected:
  Outcome run(const std::string& solvers, std::vector<std::string> arguments = {}) const {
    write("A.SIF", read_file(oscillator));
    const std::string list = write("list.txt", "A.SIF N=10\nA.SIF N=20\n");
    arguments.insert(arguments.end(), {"--list", list, "--out", path("results"), "--solvers", solvers});
    return ChildProcess(EIPA_BENCH_PROGRAM, std::move(arguments)).wait();
  }

  std::string first_cell(const std::string& solver, std::string_view column) const {
    const apps::CsvTable table = apps::read_csv(path("results/" + solver + ".csv"));
    return table.rows.at(0).at(table.column(column));
  }
};

TEST_F(Bench, InterleavesTheSolversAndDrawsTheProfile) {
  const std::string solvers = "sparse_qr,extended:iteration_limit=1";
  const Outcome outcome = run(solvers);
  EXPECT_EQ(outcome.exit_code, 0) << outcome.err;
  EXPECT_THAT(outcome.out, HasSubstr("[2/4] A N=10 by extended:iteration_limit=1: iteration_limit"));
  EXPECT_THAT(outcome.out, HasSubstr("[3/4] A N=20 by sparse_qr: solved"));
  EXPECT_EQ(first_cell("sparse_qr", "step"), "sparse_qr");
  EXPECT_THAT(read_file(path("results/profile.svg")), HasSubstr("sparse_qr"));

  expect_refusal(run(solvers), "add --resume");
  EXPECT_THAT(run(solvers, {"--resume"}).out, HasSubstr("4 of 4 done"));
}

TEST_F(Bench, RecordsPhasesThatAddUpToTheSolve) {
  const Outcome outcome = run("auto:threads=2");
  ASSERT_EQ(outcome.exit_code, 0) << outcome.err;
  EXPECT_EQ(first_cell("auto:threads=2", "status"), "solved");
  const apps::CsvTable phases = apps::read_csv(path("results/phases/auto:threads=2.csv"));
  ASSERT_EQ(phases.rows.size(), 2);
  double sum = 0;
  for (const char* phase : {"evaluation", "analysis", "qr", "cholmod", "lanczos", "solve", "other"}) {
    sum += phases.number(0, phases.column(phase));
  }
  EXPECT_NEAR(sum, std::stod(first_cell("auto:threads=2", "seconds")), 1e-9);
}

TEST_F(Bench, RefusesABadSolver) {
  expect_refusal(run("auto,snopt"), "unknown solver 'snopt'");
  expect_refusal(run("auto,auto"), "given twice");
  expect_refusal(run("auto:barrier"), "is not OPTION=VALUE");
  EXPECT_FALSE(std::filesystem::exists(path("results")));
}

TEST_F(Bench, IpoptReachesOurOptimum) {
  const Outcome outcome = run("auto,ipopt");
  if (outcome.err.find("cannot load Ipopt") != std::string::npos) GTEST_SKIP() << outcome.err;
  ASSERT_EQ(outcome.exit_code, 0) << outcome.err;
  EXPECT_THAT(outcome.out, ContainsRegex("Ipopt version 3.* linear solver"));
  EXPECT_THAT(outcome.out, ContainsRegex("BLAS of Ipopt: OpenBLAS .*\nBLAS of eipa: OpenBLAS "));
  EXPECT_EQ(first_cell("ipopt", "status"), "solved");
  EXPECT_NEAR(std::stod(first_cell("ipopt", "objective")), std::stod(first_cell("auto", "objective")), 1e-6);
  EXPECT_LT(std::stod(first_cell("ipopt", "stationarity")), 1e-6);
  EXPECT_GT(std::stoi(first_cell("ipopt", "iterations")), 0);
  expect_refusal(run("ipopt:no_such_option=1"), "Ipopt refuses the option no_such_option=1");
}

/// Maximise 10 x0 + 7 x1 with 5 x0 <= 5, x0 >= 0 and x1 fixed at 2. The answer is x0 = 1, with y = 2.
Result judged(double x0, double y) {
  const Problem problem{
      .sense = Sense::maximize,
      .start = {0, 2},
      .variable_bounds = {{.lower = 0}, {2, 2}},
      .constraint_bounds = {{.upper = 5}},
      .objective = [](In x) { return 10 * x[0] + 7 * x[1]; },
      .gradient = [](In, Out g) { g[0] = 10, g[1] = 7; },
      .constraints = [](In x, Out c) { c[0] = 5 * x[0]; },
      .jacobian = {{{0, 0}}, [](In, Out values) { values[0] = 5; }},
  };
  Result result{.status = Status::solved, .x = {x0, 2}, .y = {y}, .zl = {0, 0}, .zu = {0, 0}};
  apps::judge(problem, result);
  return result;
}

TEST(Judge, UpholdsAnAnswerWithNoMultiplierForAFixedVariable) {
  const Result result = judged(1, 2);
  EXPECT_EQ(result.status, Status::solved);
  EXPECT_EQ(result.objective, 24);
  EXPECT_EQ(result.violation, 0);
  EXPECT_EQ(result.stationarity, 0);
}

TEST(Judge, WithdrawsAClaimThatDoesNotHold) {
  EXPECT_EQ(judged(2, 2).violation, 5);
  EXPECT_EQ(judged(-3, 2).violation, 3);
  EXPECT_EQ(judged(1, -2).stationarity, 20);
  for (const Result& result : {judged(2, 2), judged(-3, 2), judged(1, -2), judged(NAN, 2), judged(1, NAN)}) {
    EXPECT_EQ(result.status, Status::no_progress);
    EXPECT_THAT(result.message, HasSubstr("withdrawn"));
  }
}

}  // namespace
}  // namespace eipa::test
