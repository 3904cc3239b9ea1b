// A change to the method may cost any one problem iterations, as long as all answers stay right and the total stays
// within the budget.

#include "corpus/corpus.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <sstream>

#include "support/promises.hpp"

namespace eipa::test::corpus {
namespace {

/// About 1.25 times what the method takes. Move it when you add a problem, and lower it when the method improves.
constexpr Index iteration_budget = 5200;

std::vector<Case> all_cases() {
  Table table;
  for (const Step step : {Step::dense_qr, Step::sparse_qr, Step::extended}) {
    add_degenerate(table);
    add_unsolvable(table);
    for (Case& each : table.cases) {
      if (each.options.step == Step::automatic) each.options.step = step;
    }
  }
  add_nonconvex(table);
  add_badly_scaled(table);
  add_inexact(table);
  add_surplus_rows(table);
  return table.cases;
}

void expect_close(double value, double right, double accuracy, const std::string& name) {
  if (std::isnan(right)) return;
  EXPECT_NEAR(value, right, accuracy * (right == 0 ? 1 : std::abs(right))) << name;
}

void expect_answer(const Problem& problem, const Answer& answer, const Result& result) {
  ASSERT_THAT(answer.statuses, testing::Contains(result.status)) << to_string(result.status) << ": " << result.message;
  const bool is_at_other_minimum = std::abs(result.objective / answer.other_minimum - 1) < answer.objective_accuracy;
  if (!is_at_other_minimum) {
    expect_close(result.objective, answer.objective, answer.objective_accuracy, "the objective");
    for (std::size_t j = 0; j < answer.x.size(); ++j) {
      expect_close(result.x.at(j), answer.x[j], answer.x_accuracy, "variable " + std::to_string(j));
    }
  }
  EXPECT_EQ(result.objective, problem.objective ? problem.objective(result.x) : 0);
  std::vector<double> constraints(problem.constraint_bounds.size());
  problem.constraints(result.x, constraints);
  EXPECT_EQ(result.constraints, constraints);

  const bool has_gradient = problem.gradient || !problem.objective;
  if (result.status == Status::solved && has_gradient) {
    // Where `acceptable` would do, there may be no multipliers that balance the gradient any better.
    const double tolerance = answer.statuses == solved ? 1e-3 : Options().stationarity_tolerance;
    EXPECT_NEAR(result.stationarity, expect_first_order(problem, result, tolerance),
                1e-6 * std::max(1.0, std::abs(result.objective)));
  }
  if (result.status == Status::unbounded && answer.statuses == unbounded) {
    EXPECT_GT(problem.sense == Sense::maximize ? result.objective : -result.objective, 1e9);
  }
}

TEST(Corpus, EveryAnswerIsRightWithinOneBudgetOfIterations) {
  Index total = 0;
  std::ostringstream counts;
  for (const auto& [difficulty, problem, answer, options] : all_cases()) {
    const std::string name = difficulty + " (step " + std::string(to_string(options.step)) + ")";
    SCOPED_TRACE(name);
    const Result result = solve_within_bounds(problem, options);
    expect_answer(problem, answer, result);
    total += result.iterations;
    counts << result.iterations << '\t' << name << '\n';
  }
  EXPECT_LE(total, iteration_budget) << counts.str();
}

}  // namespace
}  // namespace eipa::test::corpus
