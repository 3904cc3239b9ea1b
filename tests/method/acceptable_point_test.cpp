#include "method/acceptable_point.hpp"

#include <gtest/gtest.h>

namespace eipa::test {
namespace {

class Kept : public ::testing::Test {
 protected:
  Kept() { consider(1e-7); }

  void consider(double error) {
    Errors errors;
    errors.relative_stationarity = error;
    acceptable.consider(Point{}, errors);
  }

  const Options options{.acceptable_iterations = 5};
  AcceptablePoint acceptable{options};
};

TEST_F(Kept, PointWaitsWhileTheErrorKeepsHalving) {
  for (int k = 1; k < 20; ++k) consider(1e-7 * std::pow(0.4, k));
  EXPECT_TRUE(acceptable.exists());
  EXPECT_FALSE(acceptable.has_lasted());
}

TEST_F(Kept, PointOutlastsSmallerErrorsThatLeadNowhere) {
  for (int k = 0; k < 5; ++k) consider(1e-10);
  EXPECT_FALSE(acceptable.has_lasted());
  consider(1e-10);
  EXPECT_TRUE(acceptable.has_lasted());
}

}  // namespace
}  // namespace eipa::test
