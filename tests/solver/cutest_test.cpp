#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <filesystem>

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

TEST_F(SharedCutest, SolvesHockAndSchittkowskisProblems) {
  int count = 0;
  std::vector<std::string> unsolved;
  for (const auto& file : std::filesystem::directory_iterator(folder)) {
    const std::string name = file.path().stem();
    if (!name.starts_with("HS") || name.find_first_not_of("0123456789", 2) != std::string::npos) continue;
    ++count;
    if (!solve(sif::read(file).problem).solved()) unsolved.push_back(name);
  }
  EXPECT_EQ(count, 90);
  EXPECT_THAT(unsolved, ::testing::SizeIs(::testing::Le(3)));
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
