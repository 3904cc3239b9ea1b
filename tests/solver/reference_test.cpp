// The solver on the reference problems: the hard cases, and the CUTEst problems that must stay solved.

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <map>
#include <sstream>

#include "eipa/eipa.hpp"
#include "eipa/sif.hpp"

namespace eipa::test {
namespace {

class SharedReference : public ::testing::Test {
 protected:
  void SetUp() override {
    if (!std::filesystem::exists(folder)) GTEST_SKIP() << folder << " is absent";
  }
  const std::filesystem::path folder = EIPA_SHARED_DIR;
};

TEST_F(SharedReference, EachHardCaseGivesItsStatusAndValue) {
  std::ifstream table(folder / "cases/expected.csv");
  std::string line;
  std::getline(table, line);  // the header
  int count = 0;
  for (; std::getline(table, line); ++count) {
    std::istringstream fields(line);
    std::string name;
    std::string status;
    std::string objective;
    for (std::string* field : {&name, &status, &objective}) std::getline(fields, *field, ',');
    const Problem problem = sif::read(folder / "cases" / (name + ".SIF")).problem;
    for (const Step step : {Step::automatic, Step::dense_qr, Step::sparse_qr, Step::extended}) {
      SCOPED_TRACE(name + " with " + std::string(to_string(step)));
      const Result result = solve(problem, {.step = step});
      EXPECT_EQ(to_string(result.status), status) << result.message;
      if (objective.empty()) continue;
      const double expected = std::stod(objective);
      EXPECT_NEAR(result.objective, expected, 1e-6 * std::max(1.0, std::abs(expected)));
    }
  }
  EXPECT_EQ(count, 18);
}

/// The objective of each problem that Ipopt solves.
std::map<std::string, double> ipopts_objectives(const std::filesystem::path& file) {
  std::map<std::string, double> objectives;
  std::ifstream table(file);
  for (std::string line; std::getline(table, line);) {
    std::istringstream cells(line);
    std::array<std::string, 5> cell;  // name, n, m, status, objective
    for (std::string& text : cell) std::getline(cells, text, ',');
    if (cell[3] == "solved" || cell[3] == "acceptable") objectives[cell[0]] = std::stod(cell[4]);
  }
  return objectives;
}

// With no time limit, the machine's speed cannot change the outcome.
TEST_F(SharedReference, ProblemsThatWereSolvedStaySolvedAtTheirObjectives) {
  const std::map<std::string, double> ipopts = ipopts_objectives(folder / "cutest/ipopt-small.csv");
  std::ifstream list(EIPA_SOURCE_DIR "/tests/solver/stay_solved.txt");
  int count = 0;
  for (std::string line; std::getline(list, line);) {
    if (line.empty() || line.starts_with('#')) continue;
    ++count;
    std::istringstream words(line);
    std::string name;
    double objective = 0;
    if (!(words >> name >> objective)) objective = ipopts.at(name);
    const Problem problem = sif::read(folder / "cutest/sif" / (name + ".SIF")).problem;
    const Result result = solve(problem, {.iteration_limit = 500});
    EXPECT_TRUE(result.solved()) << name << " ends as " << to_string(result.status) << ": " << result.message;
    EXPECT_LE(result.objective, objective + 1e-5 * std::max(1.0, std::abs(objective))) << name;
    const Verification found = verify(problem, result.x, {result.y, result.zl, result.zu});
    EXPECT_TRUE(found.passed()) << name << ": " << found.message;
  }
  EXPECT_GT(count, 0);
}

TEST_F(SharedReference, SolvesTheRocketOnTheSparseQrPath) {
  const Result result = solve(sif::read(folder / "cutest/sif/ROCKET.SIF").problem, {.step = Step::sparse_qr});
  ASSERT_EQ(result.status, Status::solved);
  EXPECT_NEAR(result.objective, -1.0128, 1e-4);  // the value that the file quotes from COPS
  EXPECT_GT(result.qr_factorizations, 0);
  EXPECT_GT(result.lanczos_products, 0);
  EXPECT_GT(result.cg_products, 0);
}

}  // namespace
}  // namespace eipa::test
