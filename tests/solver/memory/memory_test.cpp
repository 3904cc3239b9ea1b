#include "solver/memory/failing_heap.hpp"
#include "support/formula.hpp"
#include "support/testing.hpp"

namespace eipa::test {
namespace {

constexpr long most_failures = full_or_small(4000, 100);

class FailedAllocation : public ::testing::TestWithParam<Step> {
 protected:
  static void fail_allocations_in_turn(const Problem& problem) {
    const Options options{.step = GetParam()};
    const Result expected = solve(problem, options);
    ASSERT_TRUE(expected.solved());
    Status status{};
    double objective = 0;
    const std::function<void()> work = [&] {
      const Result result = solve(problem, options);
      status = result.status;
      objective = result.objective;
    };
    const long total = run_with_failing_heap(-1, work).allocations;
    int refusals = 0;
    for (long doomed = 0; doomed < total; doomed += 1 + total / most_failures) {
      const HeapReport report = run_with_failing_heap(doomed, work);
      SCOPED_TRACE("allocation " + std::to_string(doomed) + " of " + std::to_string(total));
      EXPECT_EQ(report.leaks, 0);
      EXPECT_EQ(report.double_frees, 0);
      if (status == Status::out_of_memory) {
        ++refusals;
      } else {  // Some allocations have a fallback, such as another ordering.
        EXPECT_EQ(to_string(status), to_string(expected.status));
        EXPECT_NEAR(objective, expected.objective, 1e-6);
      }
    }
    EXPECT_GT(refusals, 0);
  }
};

INSTANTIATE_TEST_SUITE_P(Solver, FailedAllocation, ::testing::Values(Step::dense_qr, Step::sparse_qr, Step::extended),
                         [](const auto& test) { return std::string(to_string(test.param)); });

TEST_P(FailedAllocation, InNewtonStepsGivesAStatusAndLeaksNothing) { fail_allocations_in_turn(control_problem(6)); }

// The start is the centre of the circle, where the Jacobian has no rank.
TEST_P(FailedAllocation, FromASingularStartGivesAStatusAndLeaksNothing) {
  fail_allocations_in_turn(make_problem({0, 0}, {}, [](const Numbers& x) { return x[0]; },
                                        {{[](const Numbers& x) { return square(x[0]) + square(x[1]); }, {1, 1}}}));
}

}  // namespace
}  // namespace eipa::test
