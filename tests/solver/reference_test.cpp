// The solver on the reference problems: the hard cases, and the CUTEst problems that must stay solved.

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>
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

// With no time limit, the machine's speed cannot change the outcome.
TEST_F(SharedReference, ProblemsThatWereSolvedStaySolved) {
  std::ifstream list(EIPA_SOURCE_DIR "/tests/solver/stay_solved.txt");
  int count = 0;
  for (std::string name; std::getline(list, name);) {
    if (name.empty() || name.starts_with('#')) continue;
    ++count;
    const Result result = solve(sif::read(folder / "cutest/sif" / (name + ".SIF")).problem, {.iteration_limit = 500});
    EXPECT_TRUE(result.solved()) << name << " ends as " << to_string(result.status) << ": " << result.message;
  }
  EXPECT_GT(count, 0);
}

}  // namespace
}  // namespace eipa::test
