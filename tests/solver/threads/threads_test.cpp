// Solves repeat bit for bit, alone or side by side. `./dev threads` runs this file under ThreadSanitizer.

#include <chrono>
#include <filesystem>
#include <latch>
#include <thread>

#include "support/formula.hpp"
#include "support/testing.hpp"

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

TEST(Repeatability, SolversSideBySideGiveTheIteratesOfOne) {
  constexpr int count = full_or_small(8, 2);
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

/// Large enough to repay a thread, and too ill-conditioned for CG without its preconditioner.
Problem smoothed_control() {
  constexpr Index steps = 8000;
  Problem problem = control_problem(steps);
  const std::size_t own_entries = problem.hessian.pattern.size();
  // Adds the square of each change in the control, whose indices are the odd ones.
  for (Index j = 3; j < 2 * steps; j += 2) {
    problem.hessian.pattern.insert(problem.hessian.pattern.end(), {{j, j}, {j - 2, j - 2}, {j, j - 2}});
  }
  problem.objective = [own = problem.objective](In x) {
    double sum = own(x);
    for (std::size_t j = 3; j < x.size(); j += 2) sum += (x[j] - x[j - 2]) * (x[j] - x[j - 2]);
    return sum;
  };
  problem.gradient = [own = problem.gradient](In x, Out gradient) {
    own(x, gradient);
    for (std::size_t j = 3; j < x.size(); j += 2) {
      gradient[j] += 2 * (x[j] - x[j - 2]);
      gradient[j - 2] -= 2 * (x[j] - x[j - 2]);
    }
  };
  problem.hessian.values = [own_entries, own = problem.hessian.values](In x, double weight, In y, Out values) {
    own(x, weight, y, values);
    for (std::size_t k = own_entries; k < values.size(); k += 3) {
      values[k] = values[k + 1] = 2 * weight;
      values[k + 2] = -2 * weight;
    }
  };
  return problem;
}

TEST(Repeatability, SeveralThreadsInOneSolveGiveTheIteratesOfOne) {
  const auto iterates = [](const Problem& problem, Options options, Index threads) {
    std::vector<double> numbers;
    options.threads = threads;
    options.on_iteration = [&](const Iteration& iteration) {
      for (const In part : {iteration.x, iteration.y, iteration.zl})
        numbers.insert(numbers.end(), part.begin(), part.end());
      return true;
    };
    const Result result = solve(problem, options);
    EXPECT_TRUE(result.solved() || result.status == Status::iteration_limit) << result.message;
    return numbers;
  };
  const Problem smooth = smoothed_control();
  EXPECT_TRUE(iterates(smooth, {.step = Step::sparse_qr}, 3) == iterates(smooth, {.step = Step::sparse_qr}, 1));

  Problem with_slacks = smooth;
  for (std::size_t row = 0; row < with_slacks.constraint_bounds.size(); row += 2)
    with_slacks.constraint_bounds[row].upper = inf;
  const Options short_run{.iteration_limit = full_or_small(8, 2), .step = Step::extended};
  EXPECT_TRUE(iterates(with_slacks, short_run, 0) == iterates(with_slacks, short_run, 1));
}

#ifdef __linux__
TEST(Threads, AHelperStartsForALargeProblemAndEndsWithTheSolve) {
  const auto running = [] { return std::distance(std::filesystem::directory_iterator("/proc/self/task"), {}); };
  std::thread([] {}).join();                 // a sanitizer starts a thread of its own with the first
  const auto returns_to = [&](auto count) {  // the system lists a thread a little longer than `join` waits
    for (int tries = 0; tries < 5000 && running() > count; ++tries)
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    return running() <= count;
  };
  std::this_thread::sleep_for(std::chrono::milliseconds(50));
  const auto before = running();
  auto during = before;
  const auto count = [&](const Iteration& /*iteration*/) {
    during = running();
    return during <= before;
  };
  Solver solver(smoothed_control(), {.step = Step::sparse_qr, .threads = 2, .on_iteration = count});
  (void)solver.solve();
  EXPECT_EQ(during, before + (std::thread::hardware_concurrency() > 1 ? 1 : 0));
  EXPECT_TRUE(returns_to(before));
}
#endif

}  // namespace
}  // namespace eipa::test
