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

TEST(Interruption, TellsTheFlagFromTheDeadline) {
  EXPECT_FALSE(Interruption().is_due());
  EXPECT_TRUE(Interruption(0).is_due());
  EXPECT_FALSE(Interruption(0).is_asked_for());

  std::atomic<bool> flag = false;
  const Interruption interruption(1e9, &flag);
  EXPECT_FALSE(interruption.is_due());
  flag = true;
  EXPECT_TRUE(interruption.is_due());
  EXPECT_TRUE(interruption.is_asked_for());
}

}  // namespace
}  // namespace eipa::test
