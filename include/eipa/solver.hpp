#pragma once

#include <memory>
#include <string_view>
#include <vector>

#include "eipa/export.hpp"
#include "eipa/options.hpp"
#include "eipa/problem.hpp"
#include "eipa/result.hpp"

namespace eipa {

class Observer;

/// Solves a problem once. Every outcome is a status: this never throws, exits or prints.
[[nodiscard]] EIPA_EXPORT Result solve(const Problem& problem, const Options& options = {});

/// Solves one problem repeatedly, and keeps the analysis of its patterns between the solves.
/// One Solver serves one thread at a time; separate Solvers are independent. One that has been moved from can only be
/// assigned to or destroyed.
///
/// With the problem of a `Model`, it takes over the bounds and starts that the model is given from now on. Once the
/// model has new variables, new constraints or a new objective, its solves end as `invalid_problem`.
class EIPA_EXPORT Solver {
 public:
  explicit Solver(Problem problem, Options options = {});
  Solver(Solver&& other) noexcept;
  Solver& operator=(Solver&& other) noexcept;
  Solver(const Solver&) = delete;
  Solver& operator=(const Solver&) = delete;
  ~Solver();

  [[nodiscard]] const Problem& problem() const;
  /// The options of the next solve, which may be changed.
  [[nodiscard]] Options& options();
  [[nodiscard]] const Options& options() const;

  /// These change the next solve's problem; it reports a wrong length. New bounds keep the analysis unless they change
  /// which variables are fixed, or which constraints are equalities or free.
  void set_variable_bounds(std::vector<Bounds> bounds);
  void set_constraint_bounds(std::vector<Bounds> bounds);
  /// With multipliers the next solve is warm, and without them cold.
  void set_start(std::vector<double> x, Multipliers multipliers = {});
  /// Starts the next solve, warm, from the point and multipliers of a result. One without a point changes nothing,
  /// and a multiplier that is not finite counts as zero. The next solve refuses one of another `Model`.
  void warm_start(const Result& result);

  [[nodiscard]] Result solve();
  /// With an observer of <eipa/observer.hpp> in the place of `options().log`, unless it is null.
  [[nodiscard]] Result solve_observed(Observer* observer);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// The library's version, such as "0.3.0".
[[nodiscard]] EIPA_EXPORT std::string_view version();

}  // namespace eipa
