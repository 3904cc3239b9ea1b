#pragma once

// Where an attempt ends, and with which status. Only the certificate gives a success, `infeasible` or `unbounded`.

#include "method/restoration.hpp"
#include "method/state.hpp"

namespace eipa {

/// At each point: stops, or goes on to `review`. From a point that the certificate refutes it moves away, and from a
/// solution that is worth polishing it goes straight to `barrier`.
Next terminate(State& state);

/// Where no step is to be had: ends the attempt, or gives nothing if the restoration can help.
std::optional<Next> judge_before_restoration(State& state);

/// After the restoration: ends the attempt, or gives nothing if the iteration can go on from its point.
/// `weights` are the restoration's.
std::optional<Next> judge_restoration(State& state, Restoration::End end, const Vector& weights);

}  // namespace eipa
