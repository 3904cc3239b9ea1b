#pragma once

#include <functional>
#include <vector>

#include "context/interruption.hpp"
#include "eipa/problem.hpp"
#include "linalg/sparse.hpp"

namespace eipa {

/// First derivatives from differences of second order, which never leave the variables' bounds: central ones where
/// there is room, and one-sided ones otherwise. A fixed variable cannot move, so its derivatives are left zero. An
/// interruption leaves NaN.
class FiniteDifferences {
 public:
  /// Of a variable's size or magnitude. The cube root of the machine's precision balances truncation and rounding.
  static constexpr double relative_step = 6e-6;

  FiniteDifferences(const Problem& problem, const Interruption& interruption)
      : problem_(problem), interruption_(interruption) {}

  /// Without sizes, each variable's is 1.
  void set_sizes(Vector sizes) { sizes_ = std::move(sizes); }

  void gradient(const std::function<double(const Vector&)>& objective, const Vector& x, Vector& values) const;
  /// Variables that share no constraint move together, so a sparse pattern takes few evaluations.
  void jacobian(const Operator& constraints, const Vector& x, Vector& values);

 private:
  void color_columns();
  [[nodiscard]] double size(int variable) const { return sizes_.size() > 0 ? sizes_[variable] : 1; }

  const Problem& problem_;
  const Interruption& interruption_;
  Vector sizes_;
  Pattern by_columns_;
  std::vector<int> user_entry_;           // the first of the user's entries at each position
  std::vector<std::vector<int>> colors_;  // the variables of each
};

}  // namespace eipa
