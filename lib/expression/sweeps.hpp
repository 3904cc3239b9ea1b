#pragma once

#include "eipa/problem.hpp"
#include "expression/plan.hpp"

/// The chain rule through a plan's definitions, from its local derivatives.
namespace eipa::expression {

/// A factor of zero removes a term, even one that is not finite, such as a branch that is not taken.
inline double scaled(double factor, double term) { return factor == 0 ? 0 : factor * term; }

/// Forward mode. `tangent` has a direction for x, and gets each row's derivative along it after that.
void push_forward(const Plan& plan, In slopes, Out tangent);
/// Reverse mode: adds each row's weight, times its slopes, to the weights of what it reads. `weights` has those of x
/// and of the rows if `first_column` is 0, and those of the rows alone if it is n.
void pull_back(const Plan& plan, In slopes, Id first_column, Out weights);

/// These two need the plan's chain. `column` is scratch, with an entry for each local column.
void chain_gradients(const Plan& plan, In slopes, Out gradients);
void chain_hessian(const Plan& plan, In gradients, In local_hessian, Out column, Out hessian);

}  // namespace eipa::expression
