#pragma once

#include <exception>
#include <iosfwd>
#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "eipa/export.hpp"
#include "eipa/options.hpp"
#include "eipa/problem.hpp"

namespace eipa {

enum class Status {
  solved,            ///< A local optimum, within the tolerances.
  acceptable,        ///< Progress ended within `acceptable_tolerance` of one.
  infeasible,        ///< The violation is at a local minimum, and not negligible.
  unbounded,         ///< The objective improves without end over feasible points.
  iteration_limit,   ///< The best point so far comes back, as for the next three.
  time_limit,        ///< `Options::time_limit` or `cpu_time_limit` has passed.
  stopped,           ///< The iteration callback or the stop flag asked for it.
  no_progress,       ///< The method gave up before any limit, and the message says why.
  evaluation_error,  ///< A callback threw, or gave no finite value where the solver could not back off.
  invalid_problem,   ///< The problem or the options break a rule.
  out_of_memory,     ///< An allocation failed, or would have.
};

[[nodiscard]] EIPA_EXPORT std::string_view to_string(Status status);
/// True for `solved` and `acceptable`.
[[nodiscard]] constexpr bool is_solution(Status status) {
  return status == Status::solved || status == Status::acceptable;
}

/// Where the time of a solve went, in seconds. The parts do not overlap, and with `Result::evaluation_seconds`
/// they add up to `Result::seconds`.
struct PhaseSeconds {
  double analysis = 0;  ///< Patterns, orderings and symbolic factorisations.
  double qr = 0;        ///< Numeric QR factorisations.
  double cholmod = 0;   ///< Numeric CHOLMOD factorisations.
  double lanczos = 0;   ///< Eigenvalue estimates.
  double solve = 0;     ///< CG and the other solves with the factors.
  double other = 0;
};

struct ResultOrigin;

/// The outcome of a solve, in the user's units.
///
/// The multipliers satisfy σ∇f + J'y - zl + zu = 0 with zl, zu >= 0, where σ is 1 to minimise and -1 to maximise.
/// Finite differences cannot move a fixed variable, so they leave its multipliers NaN, as an interruption
/// leaves their `stationarity`. If the run reached no point, the vectors are empty and the measures are NaN.
struct Result {
  Status status = Status::invalid_problem;
  std::string message{};  ///< Why the run ended.

  std::vector<double> x{};
  std::vector<double> constraints{};  ///< c(x).
  std::vector<double> y{};            ///< The constraints' multipliers.
  std::vector<double> zl{};           ///< The lower bounds' multipliers.
  std::vector<double> zu{};           ///< The upper bounds' multipliers.

  double objective = std::numeric_limits<double>::quiet_NaN();     ///< f(x).
  double violation = std::numeric_limits<double>::quiet_NaN();     ///< The largest breach of a constraint or bound.
  double stationarity = std::numeric_limits<double>::quiet_NaN();  ///< The largest entry of σ∇f + J'y - zl + zu.
  /// The last estimate of the reduced Hessian's smallest eigenvalue. Its sign has meaning; its size depends on the
  /// scaling. Absent without a success, without an objective, or if the constraints leave no freedom.
  std::optional<double> curvature{};

  Index iterations = 0;
  Index evaluations = 0;        ///< Calls of the objective.
  Step step = Step::automatic;  ///< The step solver used most.
  Index qr_factorizations = 0;
  Index cholmod_factorizations = 0;
  Index lanczos_products = 0;
  Index cg_products = 0;

  double seconds = 0;
  double evaluation_seconds = 0;  ///< The part of `seconds` spent in the problem's callbacks.
  PhaseSeconds phases{};

  /// The largest product of a bound's or an inequality's multiplier and its distance from that bound.
  double complementarity = std::numeric_limits<double>::quiet_NaN();
  /// The magnitude that the method took each variable to have: |x[j]|, or more for a variable near zero.
  std::vector<double> sizes{};
  /// What a callback threw, for std::rethrow_exception. Null if none did.
  std::exception_ptr exception{};
  /// How often the method started: 1 without a restart, and 0 if the problem was refused.
  Index attempts = 0;
  /// The certificate's estimate of how far `objective` is from that of the local optimum. NaN without a success, and
  /// for the paper's methods.
  double objective_error = std::numeric_limits<double>::quiet_NaN();
  /// The model that was solved, and its parameters at that time. A `Model` reads no other's result.
  std::shared_ptr<const ResultOrigin> origin{};

  /// True for `solved` and `acceptable`.
  [[nodiscard]] bool solved() const { return is_solution(status); }
};

/// The status and its message, and then two lines of figures if there is a point.
[[nodiscard]] EIPA_EXPORT std::string to_string(const Result& result);

// These are templates, so that a program's own operator comes first.
template <class Traits>
std::basic_ostream<char, Traits>& operator<<(std::basic_ostream<char, Traits>& stream, Status status) {
  return stream << to_string(status);
}
template <class Traits>
std::basic_ostream<char, Traits>& operator<<(std::basic_ostream<char, Traits>& stream, const Result& result) {
  return stream << to_string(result);
}

}  // namespace eipa
