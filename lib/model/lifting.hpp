#pragma once

#include <vector>

#include "expression/plan.hpp"

namespace eipa::modelling {

/// The rows of the definitions that should be variables of their own. The chain rule would else copy a long gradient
/// into many rows, or make a dense Hessian of it.
std::vector<Id> rows_to_lift(const expression::Plan& plan, const std::vector<Entry>& local_hessian);

}  // namespace eipa::modelling
