#pragma once

#include <exception>
#include <limits>
#include <string>
#include <vector>

#include "eipa/export.hpp"
#include "eipa/options.hpp"
#include "eipa/problem.hpp"
#include "eipa/result.hpp"

namespace eipa {

/// What the certificate says of a point, in the user's units. A measure that could not be taken is NaN.
struct Verification {
  struct Check {
    std::string name;  ///< Such as "constraints" or "objective".
    bool holds = false;
    std::string finding;  ///< What was measured, in words.
  };

  /// `solved` or `acceptable` if the point passes at those tolerances, and `no_progress` if it does not.
  /// Any other is the reason why it could not be judged, as for a solve.
  Status status = Status::invalid_problem;
  std::string message{};
  std::vector<Check> checks{};  ///< At the tolerances that the point passes, or else at the acceptable ones.

  double objective = std::numeric_limits<double>::quiet_NaN();
  /// An estimate of the objective's distance from that of the nearest local optimum. It is rough unless the point
  /// passes.
  double objective_error = std::numeric_limits<double>::quiet_NaN();
  double violation = std::numeric_limits<double>::quiet_NaN();
  double stationarity = std::numeric_limits<double>::quiet_NaN();
  double complementarity = std::numeric_limits<double>::quiet_NaN();
  std::exception_ptr exception{};  ///< What a callback threw. Null if none did.

  [[nodiscard]] bool passed() const { return is_solution(status); }
};

/// Applies the certificate behind `solved` and `acceptable` to a point from anywhere. The multipliers are in the
/// convention of `Result`. If `y` is empty it is estimated, and so are `zl` and `zu` if both are.
/// Every outcome is a status: this never throws, exits or prints.
[[nodiscard]] EIPA_EXPORT Verification verify(const Problem& problem, const std::vector<double>& x,
                                              const Multipliers& multipliers = {}, const Options& options = {});

}  // namespace eipa
