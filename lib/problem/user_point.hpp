#pragma once

#include "base/vector.hpp"
#include "eipa/problem.hpp"

namespace eipa {

/// A point as the user sees it. As a start, it may lack the multipliers.
struct UserPoint {
  Vector x;
  Vector y;
  Vector zl;
  Vector zu;
  double stationarity = 0;

  [[nodiscard]] bool has_multipliers() const { return y.size() + zl.size() + zu.size() > 0; }
};

inline Vector to_dense(In values) { return Eigen::Map<const Eigen::VectorXd>(values.data(), std::ssize(values)); }

inline UserPoint to_user_point(const std::vector<double>& x, const Multipliers& multipliers) {
  return {to_dense(x), to_dense(multipliers.y), to_dense(multipliers.zl), to_dense(multipliers.zu)};
}

inline UserPoint start_of(const Problem& problem) { return to_user_point(problem.start, problem.start_multipliers); }

}  // namespace eipa
