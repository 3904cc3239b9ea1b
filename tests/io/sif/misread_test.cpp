// The SIF and MPS files that version 0.1 misread or refused. files/README.md gives their right results.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <filesystem>

#include "eipa/sif.hpp"
#include "io/sif/evaluation.hpp"

namespace eipa::sif {
namespace {

using namespace test;
using testing::ElementsAre;
using testing::FieldsAre;
using testing::HasSubstr;

class SharedMisreadFiles : public testing::Test {
 protected:
  void SetUp() override {
    if (!std::filesystem::exists(folder_)) GTEST_SKIP() << "the files are not in " << folder_;
  }

  [[nodiscard]] Model model_of(const char* name) const { return read(folder_ / name); }

 private:
  std::filesystem::path folder_ = std::filesystem::path(EIPA_SHARED_DIR) / "files";
};

TEST_F(SharedMisreadFiles, DroppedPairsGetANotice) {
  EXPECT_THAT(model_of("third_pair.SIF").notices, ElementsAre(HasSubstr(":7: 'Z         1.0' lies past column 61")));
  EXPECT_THAT(model_of("bound_pair.SIF").notices, ElementsAre(HasSubstr(":9: 'Y 2.0' is ignored")));
}

TEST_F(SharedMisreadFiles, QmatrixFollowsTheFormat) {
  const Model as_sif = model_of("qmatrix.SIF");
  EXPECT_THAT(gradient(as_sif.problem, {0.75, 0.75}), ElementsAre(0, 0));
  EXPECT_EQ(as_sif.problem.objective(Vector{0.75, 0.75}), -2.25);
  EXPECT_THAT(as_sif.notices, ElementsAre(HasSubstr(":10: (Y, X) and (X, Y) both occur")));
  const Problem as_mps = model_of("qmatrix.qps").problem;
  EXPECT_THAT(gradient(as_mps, {1, 1}), ElementsAre(0, 0));
  EXPECT_EQ(as_mps.objective(Vector{1, 1}), -3);
}

TEST_F(SharedMisreadFiles, ALongKeywordIsRead) {
  EXPECT_THAT(model_of("long_keyword.SIF").problem.variable_bounds, ElementsAre(FieldsAre(2, inf)));
}

TEST_F(SharedMisreadFiles, AContinuationIsNotBlamed) {
  EXPECT_THAT([&] { (void)model_of("continuation.SIF"); },
              testing::ThrowsMessage<ReadError>(testing::EndsWith("found 'W'")));
}

// Each has one variable X and the row X <= 4, so its optimum is at an end of an interval.
TEST_F(SharedMisreadFiles, LinearProgramsHaveTheirOptima) {
  for (const auto& [name, optimum] : std::vector<std::pair<const char*, double>>{
           {"two_n_rows.mps", 0}, {"mi.mps", -4}, {"up0.mps", 0}, {"free_mps.mps", 0}, {"objsense.mps", 4}}) {
    SCOPED_TRACE(name);
    const Problem problem = model_of(name).problem;
    ASSERT_THAT(jacobian(problem, {0}), ElementsAre(1));
    ASSERT_THAT(problem.constraint_bounds, ElementsAre(FieldsAre(-inf, 4)));
    const double at_lower = problem.objective(Vector{problem.variable_bounds[0].lower});
    const double at_upper = problem.objective(Vector{std::min(problem.variable_bounds[0].upper, 4.0)});
    EXPECT_EQ(problem.sense == Sense::maximize ? std::max(at_lower, at_upper) : std::min(at_lower, at_upper), optimum);
  }
}

}  // namespace
}  // namespace eipa::sif
