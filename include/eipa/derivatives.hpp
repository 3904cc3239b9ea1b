#pragma once

#include <string>
#include <vector>

#include "eipa/export.hpp"
#include "eipa/problem.hpp"

namespace eipa {

/// A derivative that disagrees with finite differences.
struct DerivativeError {
  enum class Kind { gradient, jacobian, hessian };

  Kind kind = Kind::gradient;
  Index row = 0;         ///< The constraint, or the Hessian's row, which is at least its column. 0 for the gradient.
  Index column = 0;      ///< The variable.
  bool missing = false;  ///< The pattern lacks the entry.
  double given = 0;
  double estimate = 0;
  std::string message{};  ///< All of this in words, with the problem's names.
};

/// Compares the derivatives that the problem gives with finite differences, at a point near the start and inside the
/// bounds. Returns up to 100 entries that differ by more than `tolerance` · max(1, their size). The Hessian is checked
/// only once the first derivatives are right.
///
/// Throws std::invalid_argument if the problem is invalid, and a std::exception if a callback throws.
[[nodiscard]] EIPA_EXPORT std::vector<DerivativeError> check_derivatives(const Problem& problem,
                                                                         double tolerance = 1e-4);

}  // namespace eipa
