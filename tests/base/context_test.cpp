#include "base/context.hpp"

#include <gtest/gtest.h>

#include <thread>

namespace eipa::test {
namespace {

TEST(Stopwatch, ANestedScopeSuspendsTheOuterOne) {
  Stopwatch stopwatch;
  {
    const Stopwatch::Scope outer(stopwatch, Phase::solve);
    const Stopwatch::Scope inner(stopwatch, Phase::qr);
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
  }
  EXPECT_GE(stopwatch.seconds(Phase::qr), 0.019);
  EXPECT_LE(stopwatch.seconds(Phase::qr) + stopwatch.seconds(Phase::solve), stopwatch.elapsed());
  EXPECT_EQ(stopwatch.seconds(Phase::lanczos), 0);
}

}  // namespace
}  // namespace eipa::test
