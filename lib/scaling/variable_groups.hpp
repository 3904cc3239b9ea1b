#pragma once

#include <vector>

#include "linalg/sparse.hpp"

namespace eipa {

/// Large sets of variables that share a unit, such as the values of one state along a mesh. Two variables share one if
/// some row gives them coefficients of one magnitude. A mesh needs this: from any one row, a state would seem as small
/// as its change over one interval, and its values as unlike as those of a start that crosses zero.
class VariableGroups {
 public:
  /// The first `variables` of the Jacobian's take part.
  VariableGroups(const Pattern& pattern, const Vector& jacobian, int variables);

  /// The Jacobian with each difference within a group divided by the group's number, over which it adds up.
  [[nodiscard]] Vector with_differences_spread(const Pattern& pattern, Vector jacobian) const;
  /// Gives each member the greatest value in its group.
  [[nodiscard]] Vector pooled(Vector values) const;

 private:
  void find_differences(const Pattern& pattern, const Vector& jacobian);
  [[nodiscard]] bool is_member(int variable) const;

  std::vector<int> group_;        // each variable's, named after one of its members
  std::vector<int> count_;        // of each group
  std::vector<int> differences_;  // entries of the Jacobian
};

}  // namespace eipa
