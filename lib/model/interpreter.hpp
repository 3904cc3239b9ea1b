#pragma once

#include "model/tape.hpp"

namespace eipa::modelling {

/// A node's value, in time that follows its formula and not the tape. It reads results and starts; a solve runs
/// compiled programs. Throws ModelError if x lacks a variable. A parameter that is missing has its present value.
///
/// What large formulas share is kept until the point changes, so a loop over the states of a simulation takes linear
/// time.
double value_at(Tape& tape, Id root, In x, In parameters);
/// Many at once.
std::vector<double> values_at(const Tape& tape, std::span<const Id> roots, In x, In parameters);

/// The entry of a result's vector that belongs to what `describe` names.
double read(In entries, std::size_t index, const std::function<std::string()>& describe);

}  // namespace eipa::modelling
