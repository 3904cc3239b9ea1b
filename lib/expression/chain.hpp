#pragma once

#include <cstddef>
#include <span>

#include "base/lists.hpp"

namespace eipa::expression {

/// The patterns of the chain rule through a plan's definitions u(x). With W = [I; ∇u'] and the local derivatives, a
/// row's gradient is W'·slopes and the Hessian is W'HW. No list of the Hessian's is longer than a matrix that it makes,
/// however many products that takes. The plan must have no outer functions.
struct Chain {
  /// An index into one array, and a position in another.
  struct Link {
    Id index = 0;
    Id at = 0;
  };

  Id m = 0;
  Array<Id> starts, variables;  ///< The gradients by x, in the order of the plan's rows.
  Array<Id> targets;            ///< Where in them each product of a slope and an entry of W goes.
  Array<Id> target_starts;      ///< By row.

  Lists<Id> local_rows;  ///< By variable: its column of the local Hessian. The positions are that Hessian's.
  Lists<Link> partners;  ///< By definition: the columns that it shares an entry of the local Hessian with, and where.
  Lists<Link> users;     ///< By variable: the definitions with partners that depend on it, and where in the gradients.
  Lists<Link>
      reached;  ///< By variable j: the rows with an entry in column j of HW, and where their gradient reaches j.
  Array<Id> column_starts, rows;  ///< The Hessian's lower triangle.

  [[nodiscard]] std::span<const Id> variables_of(Id row) const {
    return {variables.data() + starts[row], variables.data() + starts[row + 1]};
  }
  [[nodiscard]] std::size_t jacobian_size() const { return starts[m]; }
};

}  // namespace eipa::expression
