#pragma once

#include <span>

#include "model/cuts.hpp"
#include "model/tape.hpp"

namespace eipa::modelling {

Cuts find_cuts(const Tape& tape, std::span<const Id> roots);

}  // namespace eipa::modelling
