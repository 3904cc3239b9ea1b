#pragma once

#include <limits>
#include <span>
#include <vector>

#include "derivatives/callbacks.hpp"

namespace eipa::presolve {

inline constexpr double rounding = 4 * std::numeric_limits<double>::epsilon();

/// slope·x[variable].
struct Term {
  int variable = 0;
  double slope = 0;
};

/// The rows that a problem declares linear, each as a constant and its terms in the order of their variables.
class LinearRows {
 public:
  LinearRows() = default;
  /// Evaluates the constraints and their Jacobian at x. It leaves out a model's extra rows, and those that read an
  /// extra variable.
  LinearRows(const Problem& problem, const Vector& x, Callbacks& callbacks);

  /// Among the problem's constraints.
  [[nodiscard]] const std::vector<int>& rows() const { return rows_; }
  [[nodiscard]] std::span<const Term> terms(int row) const {
    return std::span(terms_).subspan(starts_[row], starts_[row + 1] - starts_[row]);
  }
  [[nodiscard]] double constant(int row) const { return constants_[row]; }
  /// Whether the row has this value at x, up to rounding.
  [[nodiscard]] bool predicts(int row, In x, double value) const;

 private:
  std::vector<int> rows_;
  std::vector<int> starts_;
  std::vector<Term> terms_;
  Vector constants_;
  Vector first_terms_;  // at the point of the evaluation, whose rounding is in the constants
};

}  // namespace eipa::presolve
