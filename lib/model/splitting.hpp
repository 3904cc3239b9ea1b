#pragma once

#include <span>
#include <vector>

#include "base/interruption.hpp"
#include "expression/plan.hpp"
#include "model/tape.hpp"

namespace eipa::modelling {

/// A cut node that stands for `length` times a variable, which a constraint ties to its formula. For a long sum, that
/// variable is a mean. The solver gives one size to variables with like coefficients, and a total would inflate those
/// of its terms.
struct Lifted {
  Id node = 0;
  double length = 1;
};

/// Some nodes of a tape, as the functions of a problem.
struct Functions {
  Id variable_count = 0;
  Array<Id> roots;               ///< The constraints, and last the objective.
  std::vector<Lifted> lifted{};  ///< Their variables and constraints follow the model's own.
  bool may_lift = true;

  [[nodiscard]] Id own_constraints() const { return static_cast<Id>(roots.size() - 1); }
};

struct Split {
  expression::Plan plan;  ///< Without its Hessian.
  Array<Id> definitions;  ///< Their nodes, in the order of their rows, without the parameters.
};

/// Splits each function at its sums, into linear terms, products and elements, and gives equal elements one type.
/// With `by_parameters`, the parameters are variables too, after all others.
Split split(const Tape& tape, const Functions& functions, const Interruption& interruption, bool by_parameters = false);

}  // namespace eipa::modelling
