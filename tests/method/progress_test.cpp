#include "method/progress.hpp"

#include <cmath>
#include <functional>

#include "support/testing.hpp"

namespace eipa::test {
namespace {

/// The iteration at which this sequence of iterates counts as too slow, or 1,000.
int stall_of(const std::function<ProgressTest::Measures(int)>& iterate) {
  ProgressTest progress(0);
  int k = 0;
  for (; k < 1000 && !progress.has_stalled(k); ++k) progress.observe(iterate(k), k);
  return k;
}

TEST(Progress, ACycleAndACrawlAreNoticedWithinTensOfIterations) {
  EXPECT_LT(stall_of([](int k) { return ProgressTest::Measures{1.0 + k % 3, 3.0 - k % 3, 1, 1.0 + k % 2}; }), 100);
  EXPECT_LT(stall_of([](int k) { return ProgressTest::Measures{1 - 1e-4 * k, 1 - 1e-6 * k, 1, 1}; }), 100);
}

TEST(Progress, ASteadyFallOfAnyOneMeasureGoesOn) {
  EXPECT_EQ(stall_of([](int k) { return ProgressTest::Measures{std::pow(0.98, k), 1.0 * k, 1, 1}; }), 1000);
  EXPECT_EQ(stall_of([](int k) { return ProgressTest::Measures{0, -1e-3 * k, 1, 1}; }), 1000);
  EXPECT_EQ(stall_of([](int k) { return ProgressTest::Measures{0, 1, 1, std::pow(0.95, k)}; }), 1000);
}

TEST(Progress, AChangeOfUnitsMakesNoProgress) {
  ProgressTest progress(0);
  ProgressTest::Measures same{1, 1, 1, 1};
  for (int k = 0; k < 100; ++k) {
    progress.observe(same, k);
    progress.rescale(0.5, 0.25);
    same = {same.violation / 2, same.objective / 4, same.objective_magnitude / 4, 1};
  }
  EXPECT_TRUE(progress.has_stalled(100));
}

}  // namespace
}  // namespace eipa::test
