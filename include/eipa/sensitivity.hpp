#pragma once

#include <memory>
#include <stdexcept>
#include <vector>

#include "eipa/export.hpp"
#include "eipa/problem.hpp"
#include "eipa/result.hpp"

namespace eipa {

/// A solution that has no derivatives, or none that its accuracy can tell. The message names the cause, and the
/// variable or constraint.
class EIPA_EXPORT DegenerateSolution : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// How a problem changes while x and y stay. Each vector has its full length, or is empty for zero.
struct ProblemChange {
  std::vector<double> variable_bounds{};    ///< How far both bounds of each variable move, and so a fixed one.
  std::vector<double> constraint_bounds{};  ///< The same for each constraint.
  double objective = 0;                     ///< The change in f(x).
  std::vector<double> constraints{};        ///< That in c(x).
  std::vector<double> gradient{};           ///< That in σ∇f + J'y, with the σ of `Result`.
};

/// How a solution changes, to first order. The members are those of `Result`.
struct SolutionChange {
  double objective = 0;
  std::vector<double> x{};
  std::vector<double> constraints{};
  std::vector<double> y{};
  std::vector<double> zl{};
  std::vector<double> zu{};
};

/// The derivatives of a solution by the problem's data. The constructor finds the active bounds and factors the Newton
/// system on them, and every other member reuses that factor. One object serves one thread at a time.
///
/// Wrong input throws std::invalid_argument. What a callback throws passes through.
class EIPA_EXPORT Sensitivity {
 public:
  /// The problem needs exact first and second derivatives, and must be as it was when it gave the result.
  /// That must be `solved` or `acceptable`. Throws DegenerateSolution.
  Sensitivity(Problem problem, const Result& solution);
  Sensitivity(Sensitivity&& other) noexcept;
  Sensitivity& operator=(Sensitivity&& other) noexcept;
  Sensitivity(const Sensitivity&) = delete;
  Sensitivity& operator=(const Sensitivity&) = delete;
  virtual ~Sensitivity();

  /// The problem's change for a unit change of a number that its callbacks read. It takes central differences, and puts
  /// the number back. A step of 0 stands for 6e-6·|parameter|, or for 6e-6 if that is 0.
  [[nodiscard]] ProblemChange change_by(double& parameter, double step = 0) const;

  /// How the whole solution answers one change.
  [[nodiscard]] SolutionChange forward(const ProblemChange& change) const;
  /// How one weighted sum of the solution's entries answers each entry of a change. Empty weights are zero.
  [[nodiscard]] ProblemChange reverse(const SolutionChange& weights) const;
  /// The solution plus `forward(change)`, kept within the moved bounds, for `Solver::warm_start`. Its status is
  /// `stopped`.
  [[nodiscard]] Result predict(const ProblemChange& change) const;
  /// Entries of Z(Z'HZ)⁻¹Z', where Z spans the directions that the active constraints leave. If the objective is half a
  /// sum of squared, standardised residuals, that is the variables' covariance. Each distinct column costs a `forward`.
  [[nodiscard]] std::vector<double> inverse_reduced_hessian(const std::vector<Entry>& entries) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace eipa
