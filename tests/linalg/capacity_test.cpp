#include "linalg/capacity.hpp"

#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <cstdlib>
#include <fstream>
#include <random>
#include <thread>

#include "eipa/eipa.hpp"
#include "step/paired_factor.hpp"
#include "support/files.hpp"

namespace eipa::test {
namespace {

TEST(CheckedCount, TakesTheLargestIndexAndNoMore) {
  EXPECT_EQ(checked_count(2147483647.0, "a matrix"), 2147483647);
  EXPECT_THAT([] { checked_count(2147483648.0, "a matrix"); },
              ThrowsMessage<TooLarge>("a matrix would have 2147483648 entries, past the limit of 2147483647"));
}

// The patterns only claim their entries, so whatever read or allocated them before the check would crash.
TEST(CheckedCount, ComesBeforeTheKktMatrixIsAssembled) {
  const Pattern jacobian{.rows = 1, .columns = 1, .start = {0, 1'000'000'000}, .row = {}};
  const Pattern hessian{.rows = 1, .columns = 1, .start = {0, 500'000'000}, .row = {}};
  Context context;
  const ScaledSystem system(jacobian, hessian, context.team);
  EXPECT_THAT([&] { PairedFactor(system, context); },
              ThrowsMessage<TooLarge>(HasSubstr("the KKT matrix would have 2500000001 entries")));
}

class AvailableBytes : public FolderTest {
 protected:
  void SetUp() override {
    FolderTest::SetUp();
    write("proc/meminfo", "MemTotal:  9000 kB\nMemFree:  100 kB\nMemAvailable:    8000 kB\nSwapFree: 70000 kB\n");
  }
};

TEST_F(AvailableBytes, LeaveOutTheSwap) { EXPECT_EQ(available_bytes(path("")), 8000 * 1024); }

TEST_F(AvailableBytes, KeepTheTightestLimitAboveTheProcess) {
  write("proc/self/cgroup", "0::/job/step\n");
  write("sys/fs/cgroup/job/step/memory.max", "max\n");
  write("sys/fs/cgroup/job/memory.max", "5000\n");
  write("sys/fs/cgroup/job/memory.stat", "anon_thp 7\nanon 1200\nfile 3000\n");
  EXPECT_EQ(available_bytes(path("")), 3800);
}

TEST_F(AvailableBytes, KeepTheLimitOfAControlGroupOfVersion1) {
  write("proc/self/cgroup", "5:cpu:/other\n4:memory:/container\n");
  write("sys/fs/cgroup/memory/memory.limit_in_bytes", "5000\n");
  write("sys/fs/cgroup/memory/memory.stat", "rss 1\ntotal_rss 2000\n");
  EXPECT_EQ(available_bytes(path("")), 3000);
}

#ifdef __linux__
class AvailableProcessors : public FolderTest {
 protected:
  void SetUp() override {
    FolderTest::SetUp();
    unsetenv("OMP_NUM_THREADS");
    if (available_processors(path("")) < 2) GTEST_SKIP() << "the process has one processor";
  }
};

TEST_F(AvailableProcessors, KeepTheQuotaOfAGroupAboveTheProcess) {
  write("proc/self/cgroup", "0::/job/step\n");
  write("sys/fs/cgroup/job/step/cpu.max", "max 100000\n");
  write("sys/fs/cgroup/job/cpu.max", "200000 100000\n");
  EXPECT_EQ(available_processors(path("")), 2);
  write("sys/fs/cgroup/job/cpu.max", "30000 100000\n");
  EXPECT_EQ(available_processors(path("")), 1);
}

TEST_F(AvailableProcessors, KeepTheQuotaOfAControlGroupOfVersion1) {
  write("proc/self/cgroup", "6:cpuset:/other\n5:cpu,cpuacct:/container\n");
  write("sys/fs/cgroup/cpu/container/cpu.cfs_period_us", "100000\n");
  write("sys/fs/cgroup/cpu/container/cpu.cfs_quota_us", "-1\n");
  EXPECT_GT(available_processors(path("")), 1);
  write("sys/fs/cgroup/cpu/container/cpu.cfs_quota_us", "150000\n");
  EXPECT_EQ(available_processors(path("")), 1);
}

TEST_F(AvailableProcessors, KeepToOpenMpsVariableAndTheAffinity) {
  setenv("OMP_NUM_THREADS", "1,4", 1);
  EXPECT_EQ(available_processors(path("")), 1);
  unsetenv("OMP_NUM_THREADS");
  std::thread([&] {
    cpu_set_t one{};
    CPU_SET(sched_getcpu(), &one);
    ASSERT_EQ(sched_setaffinity(0, sizeof(one), &one), 0);
    EXPECT_EQ(available_processors(path("")), 1);
  }).join();
}
#endif

/// Leaves the process only a little more address space than it has.
class LittleMemory : public testing::TestWithParam<Step> {
 protected:
  static constexpr rlim_t spare_bytes = 600'000'000;

  void SetUp() override {
    ASSERT_EQ(getrlimit(RLIMIT_AS, &before_), 0);
    rlim_t pages = 0;
    std::ifstream("/proc/self/statm") >> pages;
    const rlimit limit{pages * sysconf(_SC_PAGESIZE) + spare_bytes, before_.rlim_max};
    rlimit granted{};
    if (pages == 0 || setrlimit(RLIMIT_AS, &limit) != 0 || getrlimit(RLIMIT_AS, &granted) != 0 ||
        granted.rlim_cur != limit.rlim_cur) {
      GTEST_SKIP() << "this system cannot limit the address space";
    }
  }
  void TearDown() override { setrlimit(RLIMIT_AS, &before_); }

 private:
  rlimit before_{};
};

INSTANTIATE_TEST_SUITE_P(Steps, LittleMemory, testing::Values(Step::sparse_qr, Step::extended, Step::dense_qr),
                         [](const auto& test) { return std::string(to_string(test.param)); });

TEST_P(LittleMemory, LeavesRoomForTheBufferOfOpenBlas) {
  EXPECT_TRUE(fits_in_memory(spare_bytes / 2.0));
  EXPECT_FALSE(fits_in_memory(spare_bytes - (128 << 20)));
}

// Rows that pick their variables at random leave no small separator, so each factor takes over a gigabyte.
TEST_P(LittleMemory, GivesOutOfMemoryFromTheAnalysis) {
  constexpr Index m = 20'000;
  constexpr Index n = m + 1;
  Problem problem{.start = std::vector<double>(n), .constraint_bounds = std::vector<Bounds>(m, {1, 1})};
  std::minstd_rand random(1);
  for (Index k = 0; k < 7 * m; ++k) problem.jacobian.pattern.push_back({k / 7, static_cast<Index>(random() % n)});
  problem.constraints = [&](In x, Out rows) {
    for (const auto [row, column] : problem.jacobian.pattern) rows[row] += x[column];
  };
  problem.jacobian.values = [](In, Out values) { std::ranges::fill(values, 1); };
  problem.hessian.values = [](In, double, In, Out) {};

  const Result result = solve(problem, {.step = GetParam()});
  EXPECT_EQ(result.status, Status::out_of_memory);
  EXPECT_THAT(result.message, ContainsRegex("needs [0-9.]+ GB, and 0[.][0-9]+ GB are available"));
}

}  // namespace
}  // namespace eipa::test
