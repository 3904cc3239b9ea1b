#pragma once

#include <vector>

#include "model/splitting.hpp"

namespace eipa::modelling {

/// The definitions that should be variables of their own. The chain rule would else copy a long gradient
/// into many rows, or make a dense Hessian of it.
std::vector<Lifted> nodes_to_lift(const Tape& tape, std::span<const Id> roots, const Split& split,
                                  const std::vector<Entry>& local_hessian);

}  // namespace eipa::modelling
