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

class SharedCutest : public ::testing::Test {
 protected:
  void SetUp() override {
    if (!std::filesystem::exists(folder)) GTEST_SKIP() << folder << " is absent";
  }
  const std::filesystem::path folder = EIPA_SHARED_DIR "/cutest/sif";
};

TEST_F(SharedCutest, ReachesAKnownMinimumOfEachOfHockAndSchittkowskisProblems) {
  // Ipopt's objective is right, and so are these. The first three are the files' own optima, which Ipopt misses. The
  // others are local minima, to which SciPy's SLSQP returns from points nearby.
  const std::multimap<std::string, double> other_minima{
      {"HS13", 1},           {"HS57", 0.02845966}, {"HS98", 3.1358091},  {"HS47", 10.06991},
      {"HS47", -0.02671418}, {"HS59", -6.7495053}, {"HS70", 0.18634912}, {"HS97", 4.0712464}};
  std::ifstream table(folder / "../ipopt-small.csv");
  int count = 0;
  for (std::string line; std::getline(table, line);) {
    std::istringstream cells(line);
    std::array<std::string, 5> cell;  // name, n, m, status, objective
    for (std::string& text : cell) std::getline(cells, text, ',');
    const std::string& name = cell[0];
    if (!name.starts_with("HS") || name.find_first_not_of("0123456789", 2) != std::string::npos) continue;
    ++count;
    const Result result = solve(sif::read(folder / (name + ".SIF")).problem);
    const auto reaches = [&](double value) {
      return std::abs(result.objective - value) <= 1e-5 * std::max(1.0, std::abs(value));
    };
    const auto [first, last] = other_minima.equal_range(name);
    EXPECT_TRUE(result.solved()) << name << ": " << result.message;
    EXPECT_TRUE(reaches(std::stod(cell[4])) ||
                std::any_of(first, last, [&](const auto& other) { return reaches(other.second); }))
        << name << " ends at " << result.objective;
  }
  EXPECT_EQ(count, 90);
}

TEST_F(SharedCutest, SolvesTheRocketOnTheSparseQrPath) {
  const Result result = solve(sif::read(folder / "ROCKET.SIF").problem, {.step = Step::sparse_qr});
  ASSERT_EQ(result.status, Status::solved);
  EXPECT_NEAR(result.objective, -1.0128, 1e-4);  // the value that the file quotes from COPS
  EXPECT_GT(result.qr_factorizations, 0);
  EXPECT_GT(result.lanczos_products, 0);
  EXPECT_GT(result.cg_products, 0);
}

}  // namespace
}  // namespace eipa::test
