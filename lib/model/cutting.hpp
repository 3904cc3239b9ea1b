#pragma once

#include <span>

#include "base/interruption.hpp"
#include "model/cuts.hpp"
#include "model/tape.hpp"

namespace eipa::modelling {

Cuts find_cuts(const Tape& tape, std::span<const Id> roots, const Interruption& interruption);

}  // namespace eipa::modelling
