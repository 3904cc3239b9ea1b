#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "base/vector.hpp"
#include "eipa/problem.hpp"
#include "problem/layout.hpp"

/// What the method makes of `Problem::structure`. The certificate never relies on it.
namespace eipa {

/// The most general kind among the rows that are kept.
inline FunctionKind kind_of_rows(const Problem& problem, const Selection& selection) {
  const std::vector<FunctionKind>& kinds = problem.structure.constraints;
  const bool fits = kinds.size() == problem.constraint_bounds.size();
  FunctionKind kind = FunctionKind::constant;
  for (const int row : selection.rows) kind = std::max(kind, fits ? kinds[row] : FunctionKind::unknown);
  return kind;
}

/// Follows a derivative through a run, to tell whether it is constant.
///
/// A program may have replaced the callbacks of a problem that was read from a file, and left its structure. So even a
/// derivative that is declared constant is evaluated at two points.
class Constancy {
 public:
  explicit Constancy(bool is_declared = false) : is_declared_(is_declared) {}

  void observe(const Vector& x, const Vector& values) {
    if (has_varied_ || is_confirmed_) return;
    const double now = digest(values);
    has_varied_ = now != values_.value_or(now);
    values_ = now;
    if (!is_declared_) return;
    const double here = digest(x);
    if (!first_point_) first_point_ = here;
    is_confirmed_ = !has_varied_ && std::abs(here - *first_point_) > least_move * std::abs(here);
  }

  [[nodiscard]] bool is_declared() const { return is_declared_; }
  [[nodiscard]] bool has_varied() const { return has_varied_; }
  /// The last values serve every point.
  [[nodiscard]] bool is_confirmed() const { return is_confirmed_; }

 private:
  static constexpr double least_move = 1e-6;  // after a shorter one, rounding may hide a change

  /// Equal values give equal digests, and others almost never do.
  static double digest(const Vector& values) {
    return values.size() == 0 ? 0 : values.dot(Vector::LinSpaced(values.size(), 1, 2).cwiseSqrt());
  }

  bool is_declared_;
  bool has_varied_ = false;
  bool is_confirmed_ = false;
  std::optional<double> values_, first_point_;
};

}  // namespace eipa
