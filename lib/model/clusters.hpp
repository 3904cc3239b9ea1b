#pragma once

#include "model/cuts.hpp"
#include "model/sizes.hpp"

namespace eipa::modelling {

/// Undoes the shared cuts wherever all that they join fits one element, which spares the chain rule.
Cuts join_clusters(const Tape& tape, std::span<const Id> roots, const Array<Cut>& cuts);

}  // namespace eipa::modelling
