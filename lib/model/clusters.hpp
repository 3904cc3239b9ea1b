#pragma once

#include "model/cuts.hpp"
#include "model/sizes.hpp"

namespace eipa::modelling {

/// Undoes the shared cuts wherever all that they join fits one element, which spares the chain rule. `sizes` must be
/// right for the cheap nodes.
Cuts join_clusters(const Tape& tape, std::span<const Id> roots, const Array<Cut>& cuts, const Array<Size>& sizes);

}  // namespace eipa::modelling
