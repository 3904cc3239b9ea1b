#pragma once

#include <optional>
#include <vector>

#include "presolve/linear_rows.hpp"

namespace eipa::presolve {

/// A linear row that is implied by new bounds elsewhere, and so is left without any of its own.
struct Reduction {
  enum class Kind {
    constant,   ///< All its variables are fixed, and it holds.
    singleton,  ///< It has one variable that is not, whose bounds take its sides.
    forcing,    ///< It holds only with all its variables on their bounds, where they are fixed.
    parallel,   ///< It is a multiple of another row, whose bounds take its sides.
  };

  Kind kind = Kind::constant;
  int row = 0;
  int target = 0;           ///< That variable, or that other row.
  double factor = 0;        ///< The row is this times the target. A forcing row has 1 at its upper side, and else -1.
  bool sets_lower = false;  ///< Of the target's bounds.
  bool sets_upper = false;
};

struct Reduced {
  std::vector<Bounds> variable_bounds, constraint_bounds;
  std::vector<Reduction> reductions{};  ///< In the order of their making.
  /// By variable: how many reductions there were once it was fixed. 0 if the user has fixed it.
  std::vector<int> fixed_after{};
  /// A row that no point within the reduced bounds satisfies, not even roughly. The reductions ended there.
  std::optional<int> conflict{};
};

/// `tolerance` is the violation that does not yet count as a conflict.
Reduced reduce(const Problem& problem, const LinearRows& linear, double tolerance);

}  // namespace eipa::presolve
