#pragma once

// Small problems that are hard for an interior-point method, each with an answer that is derived by hand.

#include <limits>
#include <string>

#include "support/formula.hpp"

namespace eipa::test::corpus {

/// Stands for a number that the problem does not determine.
inline constexpr double any = std::numeric_limits<double>::quiet_NaN();

inline const std::vector solved{Status::solved};
inline const std::vector success{Status::solved, Status::acceptable};
inline const std::vector infeasible{Status::infeasible};
inline const std::vector unbounded{Status::unbounded};
/// For an optimum that the certificate may be unable to prove.
inline const std::vector unproved{Status::solved, Status::acceptable, Status::no_progress};

/// An accuracy is relative, but absolute where the right value is 0.
struct Answer {
  std::vector<Status> statuses;  ///< Each of these is right.
  double objective = any;
  std::vector<double> x{};
  double x_accuracy = 1e-3;  ///< An error of 1e-6 in a quadratic objective leaves this much.
  double objective_accuracy = 1e-6;
  double other_minimum = any;  ///< The objective of a worse local minimum, which is right too for a local method.
};

struct Case {
  std::string difficulty;
  Problem problem;
  Answer answer;
  Options options;
};

struct Table {
  void add(std::string difficulty, Problem problem, Answer answer, Options options = {}) {
    cases.push_back({std::move(difficulty), std::move(problem), std::move(answer), std::move(options)});
  }
  std::vector<Case> cases;
};

void add_nonconvex(Table& table);
void add_badly_scaled(Table& table);
void add_inexact(Table& table);
void add_surplus_rows(Table& table);
/// These two run on each step solver.
void add_degenerate(Table& table);
void add_unsolvable(Table& table);

using X = const Numbers&;

inline constexpr Bounds nonnegative{0, inf};

inline Number x0(X x) { return x[0]; }
inline Number x1(X x) { return x[1]; }
inline Number sum(X x) { return x[0] + x[1]; }
inline Number difference(X x) { return x[0] - x[1]; }
inline Number product(X x) { return x[0] * x[1]; }

/// Of the first variables, as many as the target has.
inline Formula squared_distance_to(std::vector<double> target) {
  return [target = std::move(target)](X x) {
    Number total = 0;
    for (std::size_t j = 0; j < target.size(); ++j) total = total + square(x[j] - target[j]);
    return total;
  };
}
inline const Formula squared_norm = squared_distance_to({0, 0});

inline Problem maximized(Problem problem) {
  problem.sense = Sense::maximize;
  return problem;
}

}  // namespace eipa::test::corpus
