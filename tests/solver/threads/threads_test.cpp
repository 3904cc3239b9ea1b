// Solves repeat bit for bit, alone or side by side. `./dev threads` runs this file under ThreadSanitizer.

#include <gtest/gtest.h>

#include <latch>
#include <thread>

#include "support/formula.hpp"

namespace eipa::test {
namespace {

/// Between them they take Newton steps, restore feasibility, leave a maximum and try again from moved starts.
std::vector<Problem> problems() {
  const Formula first = [](const Numbers& x) { return x[0]; };
  const Formula circle = [](const Numbers& x) { return square(x[0]) + square(x[1]); };
  return {hs71(), control_problem(40), make_problem({1, 0}, {}, first, {{circle, {1, 1}}}),
          make_problem({1, 2}, {}, first, {{circle, {-1, -1}}})};
}

/// Every iterate and result of solving each problem with each step solver.
std::vector<double> history(const std::vector<Problem>& all) {
  std::vector<double> numbers;
  const auto keep = [&](std::initializer_list<In> parts) {
    for (const In part : parts) numbers.insert(numbers.end(), part.begin(), part.end());
  };
  const auto keep_iterate = [&](const Iteration& iteration) {
    keep({iteration.x, iteration.y, iteration.zl, iteration.zu});
    return true;
  };
  for (const Problem& problem : all) {
    for (const Step step : {Step::automatic, Step::dense_qr, Step::sparse_qr, Step::extended}) {
      const Result result = Solver(problem, {.step = step, .on_iteration = keep_iterate}).solve();
      EXPECT_TRUE(result.solved() || result.status == Status::infeasible) << result.message;
      keep({result.x, result.y});
      numbers.push_back(result.curvature.value_or(0));
    }
  }
  return numbers;
}

TEST(Repeatability, ARepeatedRunGivesTheSameIterates) {
  const std::vector<double> first = history(problems());
  EXPECT_EQ(history(problems()), first);
}

TEST(Repeatability, EightSolversOnEightThreadsGiveTheIteratesOfOne) {
  constexpr int count = 8;
  const std::vector<Problem> all = problems();
  std::vector<std::vector<double>> histories(count);
  std::latch start(count);
  std::vector<std::thread> threads;
  threads.reserve(count);
  for (std::vector<double>& own : histories) {
    threads.emplace_back([&] {
      start.arrive_and_wait();
      own = history(all);
    });
  }
  for (std::thread& thread : threads) thread.join();
  // Last, so that the threads also race for whatever is set up on first use.
  const std::vector<double> alone = history(all);
  for (const std::vector<double>& own : histories) EXPECT_EQ(own, alone);
}

}  // namespace
}  // namespace eipa::test
